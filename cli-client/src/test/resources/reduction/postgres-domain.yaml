schema:
  - create sequence s
  - "create domain rev as bigint default nextval('s')"
  - "create table a (id int primary key, r rev)"
  - "create table b (id int primary key, r rev)"
steps:
  - T1: {jdbc: "insert into a (id) values (1)"}
  - T1: commit
  - T2: {jdbc: "insert into b (id) values (1)"}
  - T2: commit
invariants: {inv: "select a.r<b.r from a,b"}
