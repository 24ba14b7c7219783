description: "The credit times out and is caught, and the debit commits. No serial order loses 50."
given: [{Item: {id: 1, amount: 100}}, {Item: {id: 2, amount: 100}}]
steps:
- T2: {find: Item, id: 2, mode: pessimistic-write}
- T1: {sql: "update ${Item} set amount = amount - 50 where id = 1"}
- T1: {sql: set innodb_lock_wait_timeout = 0}
- T1: {sql: "update ${Item} set amount = amount + 50 where id = 2", catch: true}
- T1: commit
- T2: commit
