description: "TRUNCATE commits the update, so the rollback undoes nothing."
schema: ['create table log (id int primary key)']
given: [{Item: {id: 1, amount: 100}}]
steps:
- T1: {bulk: update Item set amount = 0}
- T1: {sql: truncate table log}
- T1: rollback
