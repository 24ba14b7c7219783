description: "An order in which the table is not there yet explains no lost update."
steps:
 - T0: {sql: "create table c (id int primary key, n int)"}
 - T0: {sql: "insert into c values (1,0)"}
 - T0: commit
 - T1: {sql: "select n from c", as: a}
 - T2: {sql: "select n from c", as: a}
 - T1: {sql: "update c set n = ${a.n} + 1"}
 - T1: commit
 - T2: {sql: "update c set n = ${a.n} + 1"}
 - T2: commit
judge: effects
settings: {isolation: read-committed}
