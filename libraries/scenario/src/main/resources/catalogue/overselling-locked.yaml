name: overselling-locked
description: The fix for overselling. The second buyer waits for the lock, sees that none is left, and stops.
remedy: Take the lock with the read that the check rests on.
settings: {versioning: none, isolation: read-committed}
given:
  - Item: {id: 1, data: stock, amount: 1}
steps:
  - T1: {find: Item, id: 1, as: s, mode: pessimistic-write}
  - T2: {find: Item, id: 1, as: s, mode: pessimistic-write}
  - T1: {require: "s.amount > 0"}
  - T1: {bulk: update Item set amount = amount - 1 where id = 1}
  - T1: commit
  - T2: {require: "s.amount > 0"}
  - T2: {bulk: update Item set amount = amount - 1 where id = 1}
  - T2: commit
invariants:
  never below zero: select count(*) = 0 from ${Item} where amount < 0
expect:
  - when: {isolation: read-committed}
    verdict: safe
    outcomes: {T1: committed, T2: rolled-back}
    waited: {T2: true}
    finalRows: {Item: [{amount: 0}]}
