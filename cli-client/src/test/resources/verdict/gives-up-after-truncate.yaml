description: "One transaction alone, whose condition rests on a statement that is no DML."
schema: ["create table t (id int primary key, n int)"]
given: [{sql: "insert into t values (1,0)"}]
steps:
 - T1: {sql: "truncate t"}
 - T1: {sql: "select count(*) as c from t", as: a}
 - T1: {require: "a.c > 0"}
 - T1: commit
