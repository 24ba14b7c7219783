name: pmp-phantom
description: T1 asks the same question twice, and a row that T2 inserted in between changes the answer.
remedy: Use repeatable-read or above.
settings: {versioning: none}
given:
  - Item: {id: 1, data: one, amount: 100}
  - Item: {id: 2, data: two, amount: 200}
steps:
  - T1: {query: from Item where amount > 250, label: before}
  - T2: {persist: Item, values: {data: new, amount: 300}}
  - T2: commit
  - T1: {query: from Item where amount > 250, label: after}
  - T1: commit
symptom:
  name: PMP
  saw: {before: [], after: [{amount: 300}]}
expect:
  - when: {isolation: [read-uncommitted, read-committed]}
    symptom: true
    verdict: anomaly
  - when: {isolation: [repeatable-read, serializable]}
    symptom: false
    verdict: safe
