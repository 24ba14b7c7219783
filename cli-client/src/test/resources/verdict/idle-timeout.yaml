description: "A session that times out fails its transaction, and the database is still there."
schema: ["create table t (id int primary key, n int)"]
steps:
 - T1: {sql: "set local idle_in_transaction_session_timeout = '200ms'"}
 - T1: {sql: "insert into t values (1,1)"}
 - T2: {pause: 600ms}
 - T1: commit
 - T2: commit
