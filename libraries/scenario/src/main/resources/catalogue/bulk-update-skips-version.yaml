name: bulk-update-skips-version
description: A JPQL update leaves the version alone, so a stale write passes its check and undoes it.
remedy: Write "update versioned", or add "version = version + 1" yourself.
settings: {versioning: int}
given:
  - Item: {id: 1, data: start, amount: 100}
steps:
  - T1: {find: Item, id: 1, as: a}
  - T2: {bulk: update Item set amount = amount + 20 where id = 1}
  - T2: commit
  - T1: {add: {a.amount: 10}}
  - T1: commit
expect:
  - when: {isolation: read-committed}
    verdict: anomaly
    finalRows: {Item: [{amount: 110, version: 1}]}
  - when: {isolation: repeatable-read, snapshotIsolation: off}
    verdict: anomaly
  - when: {isolation: repeatable-read, snapshotIsolation: on}
    outcomes: {T1: snapshot-conflict}
  - when: {database: postgres, isolation: [repeatable-read, serializable]}
    outcomes: {T1: snapshot-conflict}
