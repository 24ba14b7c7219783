description: "The table has no transactions, so giving up undoes nothing."
schema: ["create table m (id int primary key, n int) engine=MyISAM"]
given: [{sql: "insert into m values (1,0)"}]
steps:
 - T1: {sql: "update m set n = n + 1", as: c}
 - T1: {require: "c == 0"}
 - T1: commit
