name: pmp-phantom-write
description: >-
  T1 sees no row above 250, and its UPDATE of such rows then hits one. InnoDB's writes do not use the
  snapshot that its reads do.
remedy: Turn snapshot isolation on, or use serializable.
settings: {versioning: none}
given:
  - Item: {id: 1, data: one, amount: 100}
  - Item: {id: 2, data: two, amount: 200}
steps:
  - T1: {query: from Item where amount > 250, label: before}
  - T2: {persist: Item, values: {data: new, amount: 300}}
  - T2: commit
  - T1: {bulk: "update Item set data = 'marked' where amount > 250"}
  - T1: commit
symptom:
  name: PMP
  writer: true
  saw: {before: []}
  finalRows: {Item: [{id: 1}, {id: 2}, {data: marked}]}
expect:
  - when: {isolation: [read-uncommitted, read-committed]}
    symptom: true
    verdict: anomaly
  - when: {isolation: repeatable-read, snapshotIsolation: off}
    symptom: true
    verdict: anomaly
  - when: {isolation: repeatable-read, snapshotIsolation: on}
    symptom: false
    verdict: safe
  - when: {database: postgres, isolation: repeatable-read}
    symptom: false
    verdict: safe
  - when: {isolation: serializable}
    symptom: false
    verdict: safe
