schema:
  - "create table t (id int primary key, v int, w int, key k (w))"
given:
  - sql: "insert into t values (1,0,0),(2,0,0)"
steps:
  - T1: {jdbc: "select v from t use key (k) where id=1 for update nowait"}
  - T1: commit
  - T2: {jdbc: "update t set v=1 where id=2"}
  - T2: commit
