description: "A statement that times out fails its transaction, and the database is still there."
schema: ["create table seat (id int primary key, holder text)"]
given: [{sql: "insert into seat values (1, null)"}]
steps:
  - T1: {sql: "update seat set holder = 'ann' where id = 1"}
  - T2: {sql: "set local statement_timeout = 100"}
  - T2: {sql: "update seat set holder = 'bob' where id = 1"}
  - T1: {pause: 400ms}
  - T1: commit
  - T2: commit
