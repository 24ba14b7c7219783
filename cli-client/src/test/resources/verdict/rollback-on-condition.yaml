description: "A read skew makes T1 give up, which it does in no serial order."
settings: {isolation: read-committed}
given: [{Item: {id: 1, amount: 50}}, {Item: {id: 2, amount: 50}}]
steps:
 - T1: {find: Item, id: 1, as: a}
 - T2: {bulk: "update Item set amount = 60"}
 - T2: commit
 - T1: {find: Item, id: 2, as: b}
 - T1: {rollback: true, if: "a.amount != ${b.amount}"}
