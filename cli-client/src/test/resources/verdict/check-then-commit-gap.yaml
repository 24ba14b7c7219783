description: "T3 only delays T1's COMMIT past its OPTIMISTIC check, and both withdraw."
settings: {isolation: read-committed, versioning: int, lockMode: optimistic}
schema: ['create table gate (k int unique deferrable initially deferred)']
given: [{Item: {id: 1, amount: 100}}, {Item: {id: 2, amount: 200}}]
steps:
- T3: {sql: insert into gate values (1)}
- T1: {sql: insert into gate values (1)}
- T1: {find: Item, id: 1, as: a}
- T1: {find: Item, id: 2}
- T2: {find: Item, id: 1}
- T2: {find: Item, id: 2, as: b}
- T1: {add: {a.amount: -250}}
- T2: {add: {b.amount: -250}}
- T1: commit
- T2: commit
- T3: rollback
