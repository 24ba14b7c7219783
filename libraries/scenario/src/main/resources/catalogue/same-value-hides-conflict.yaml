name: same-value-hides-conflict
description: >-
  T1 sets the value that it read. Hibernate sees no change and sends no UPDATE, so no version is checked,
  and the row keeps T2's value.
remedy: Where the write must win or fail, lock with OPTIMISTIC_FORCE_INCREMENT.
settings: {versioning: int}
given:
  - Item: {id: 1, data: start, amount: 100}
steps:
  - T1: {find: Item, id: 1, as: a}
  - T2: {find: Item, id: 1, as: b}
  - T2: {add: {b.amount: 20}}
  - T2: commit
  - T1: {set: {a.amount: 100}}
  - T1: {commit: true, label: commit}
expect:
  - when: {isolation: [read-committed, repeatable-read]}
    outcomes: {T1: committed}
    statements: {commit: 0}
    finalRows: {Item: [{amount: 120, version: 1}]}
