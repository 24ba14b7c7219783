schema:
  - "create table a (id int primary key, at timestamp)"
  - "create table b (id int primary key, at timestamp)"
steps:
  - T1: {jdbc: "insert into a values (1,'now')"}
  - T1: commit
  - T2: {jdbc: "insert into b values (1,'now')"}
  - T2: commit
invariants: {inv: "select a.at<b.at from a,b"}
