schema:
  - create sequence s
  - "create table t (id int primary key, v bigint default nextval('s'))"
  - "create table u (id int primary key, v bigint default nextval('s'))"
given:
  - sql: "insert into t values (1,0),(2,0)"
  - sql: "insert into u values (1,0),(2,0)"
steps:
  - T1: {jdbc: "update t set v=default where id=1"}
  - T1: commit
  - T2: {jdbc: "update u set v=default where id=1"}
  - T2: commit
invariants: {inv: "select (select v from t where id=1) < (select v from u where id=1)"}
