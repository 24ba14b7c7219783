description: "A random value with two outcomes often repeats."
schema: ["create table t (id int primary key, shard int)"]
steps:
 - T1: {sql: "insert into t values (1, floor(random()*2))"}
 - T1: commit
