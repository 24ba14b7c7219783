schema:
  - "create table t (id int primary key, v int)"
  - "create table u (id int primary key, v int)"
  - "create table outbox (id int primary key, n serial, tx bigint default txid_current())"
given:
  - sql: "insert into t values (1,0),(2,0)"
  - sql: "insert into u values (1,0),(2,0)"
steps:
  - T1: {jdbc: "update t set v=1 where id=1"}
  - T1: {jdbc: "insert into outbox (id) values (1)"}
  - T1: commit
  - T2: {jdbc: "update u set v=1 where id=1"}
  - T2: {jdbc: "insert into outbox (id) values (2)"}
  - T2: commit
invariants: {inv: "select not exists (select from outbox a, outbox b where a.n<b.n and a.tx>b.tx)"}
