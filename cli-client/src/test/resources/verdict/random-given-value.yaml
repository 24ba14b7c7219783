description: "T1 and then T2 explains this run, if each replay starts from the same token."
schema: ['create table t (id int primary key, token text)']
given: [{sql: "insert into t values (1, uuid())"}]
steps:
- T1: {sql: select * from t}
- T2: {sql: delete from t}
- T2: commit
- T1: commit
