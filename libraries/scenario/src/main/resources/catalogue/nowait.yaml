name: nowait
description: With NOWAIT, a transaction that would wait for a lock fails at once instead.
remedy: Use it where a user is waiting, and tell them that somebody else has the row.
settings: {versioning: none}
given:
  - Item: {id: 1, data: start, amount: 100}
steps:
  - T1: {find: Item, id: 1, as: a, mode: pessimistic-write}
  - T2: {find: Item, id: 1, as: b, mode: pessimistic-write, wait: nowait}
  - T1: {add: {a.amount: 10}}
  - T2: {add: {b.amount: 20}}
  - T1: commit
  - T2: commit
expect:
  - verdict: safe
    outcomes: {T1: committed, T2: lock-timeout}
    waited: {T2: false}
