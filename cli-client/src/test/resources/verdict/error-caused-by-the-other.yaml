description: "Each append fits alone. T2 fails because of T1, which is no mistake in the file."
schema: ["create table note (id int primary key, tags varchar(5))"]
given: [{sql: "insert into note values (1, '')"}]
steps:
  - T1: {sql: "update note set tags = tags || 'red' where id = 1"}
  - T2: {sql: "update note set tags = tags || 'blue' where id = 1", catch: true}
  - T1: commit
  - T2: commit
