name: lock-order-deadlock
description: Two transactions lock the same two rows in opposite orders.
remedy: Lock rows in one fixed order, such as by id, and retry the deadlocks that remain.
settings: {versioning: none}
given:
  - Item: {id: 1, data: one, amount: 100}
  - Item: {id: 2, data: two, amount: 200}
steps:
  - T1: {find: Item, id: 1, mode: pessimistic-write}
  - T2: {find: Item, id: 2, mode: pessimistic-write}
  - T1: {find: Item, id: 2, mode: pessimistic-write}
  - T2: {find: Item, id: 1, mode: pessimistic-write}
  - T1: commit
  - T2: commit
expect:
  - verdict: safe
    outcomes: {T1: committed, T2: deadlock}
    waited: {T1: true, T2: false}
