schema:
  - "create table t (id int primary key, v int)"
  - "create table u (id int primary key, v int)"
given:
  - sql: "insert into t values (1,0),(2,0)"
  - sql: "insert into u values (1,0),(2,0)"
steps:
  - T1: {jdbc: "select v from t where id=1 lock in share mode"}
  - T1: commit
  - T2: {jdbc: "select v from t where id=1 lock in share mode"}
  - T2: {jdbc: "update u set v=2 where id=1"}
  - T2: commit
  - T3: {jdbc: "update u set v=3 where id=1"}
  - T3: {jdbc: "update t set v=3 where id=1"}
  - T3: commit
settings: {isolation: read-committed}
