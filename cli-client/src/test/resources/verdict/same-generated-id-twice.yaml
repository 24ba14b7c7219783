description: "Two workers pick the same job, whose id is generated."
settings: {isolation: read-committed}
steps:
- T0: {persist: Item, values: {data: job, amount: 0}}
- T0: {persist: Item, values: {data: job, amount: 0}}
- T0: commit
- T1: {sql: "select id from ${Item} where amount = 0 order by id limit 1"}
- T2: {sql: "select id from ${Item} where amount = 0 order by id limit 1"}
- T1: {sql: "update ${Item} set amount = 1 where amount = 0 order by id limit 1"}
- T1: commit
- T2: {sql: "update ${Item} set amount = 1 where amount = 0 order by id limit 1"}
- T2: commit
