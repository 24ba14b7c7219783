description: "A generated id is one under any name."
schema: ['create table t (id serial primary key, v int)']
steps:
- T1: {sql: "insert into t (v) values (1) returning id as new_id"}
- T2: {sql: "insert into t (v) values (2) returning id as new_id"}
- T1: {sql: "insert into t (v) values (3) returning id as new_id"}
- T1: commit
- T2: commit
