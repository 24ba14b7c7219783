schema:
  - "create table t (id int primary key, v int)"
  - "create table u (id int primary key, v int)"
given:
  - sql: "insert into t values (1,0),(2,0)"
  - sql: "insert into u values (1,0),(2,0)"
steps:
  - T1: {jdbc: savepoint s}
  - T1: {jdbc: "select v from t where id=1"}
  - T1: {jdbc: rollback to savepoint s}
  - T1: {jdbc: "select v from t where id=2"}
  - T1: commit
  - T2: {jdbc: "update t set v=v+1"}
  - T2: commit
settings: {isolation: repeatable-read}
