name: optimistic-lock-reads-snapshot
description: >-
  OPTIMISTIC checks the version with a plain SELECT at commit. At repeatable-read that reads the snapshot,
  so the check passes although the row has changed.
remedy: >-
  Use OPTIMISTIC_FORCE_INCREMENT or PESSIMISTIC_READ. At read-committed the check sees this change, but not
  one that commits between the check and the COMMIT.
settings: {versioning: int}
given:
  - Item: {id: 1, data: start, amount: 100}
steps:
  - T1: {find: Item, id: 1, as: a, mode: optimistic}
  - T2: {find: Item, id: 1, as: b}
  - T2: {add: {b.amount: 20}}
  - T2: commit
  - T1: commit
expect:
  - when: {isolation: read-committed}
    outcomes: {T1: stale-version, T2: committed}
  - when: {isolation: repeatable-read}
    outcomes: {T1: committed, T2: committed}
