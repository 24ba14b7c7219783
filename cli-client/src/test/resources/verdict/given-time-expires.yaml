description: "The given time passes during the run, and must not have passed before a replay."
schema: ["create table l (id int primary key, owner varchar(3), until_ timestamp(6))"]
given: [{sql: "insert into l values (1,'x', localtimestamp(6) + interval '2' second)"}]
steps:
 - T1: {sql: "update l set owner = 'a' where until_ > localtimestamp(6)", as: n}
 - T1: commit
 - T2: {pause: 2500ms}
 - T2: {sql: "select 1"}
 - T2: commit
