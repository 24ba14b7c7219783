name: bulk-update-versioned
description: With "update versioned", a JPQL update advances the version, and the stale write fails.
remedy: This is the remedy for bulk-update-skips-version. The keyword is Hibernate's, not JPA's.
settings: {versioning: int}
given:
  - Item: {id: 1, data: start, amount: 100}
steps:
  - T1: {find: Item, id: 1, as: a}
  - T2: {bulk: update versioned Item set amount = amount + 20 where id = 1}
  - T2: commit
  - T1: {add: {a.amount: 10}}
  - T1: commit
expect:
  - when: {isolation: read-committed}
    verdict: safe
    outcomes: {T1: stale-version, T2: committed}
  - when: {isolation: repeatable-read, snapshotIsolation: off}
    outcomes: {T1: stale-version}
  - when: {isolation: repeatable-read, snapshotIsolation: on}
    outcomes: {T1: snapshot-conflict}
  - when: {database: postgres, isolation: [repeatable-read, serializable]}
    outcomes: {T1: snapshot-conflict}
