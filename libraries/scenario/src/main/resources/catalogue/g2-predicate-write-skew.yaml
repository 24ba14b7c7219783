name: g2-predicate-write-skew
description: Each transaction sees that nobody has booked, and books. There is no row yet to lock or to version.
remedy: Add a unique constraint, lock a parent row, or use serializable and retry.
settings: {versioning: none}
given:
  - Item: {id: 1, data: one, amount: 100}
  - Item: {id: 2, data: two, amount: 200}
steps:
  - T1: {query: "from Item where data = 'booked'", label: first}
  - T2: {query: "from Item where data = 'booked'", label: second}
  - T1: {persist: Item, values: {data: booked, amount: 1}}
  - T2: {persist: Item, values: {data: booked, amount: 2}}
  - T1: commit
  - T2: commit
symptom:
  name: G2
  saw: {first: [], second: []}
  outcomes: {T1: committed, T2: committed}
expect:
  - when: {isolation: [read-uncommitted, read-committed, repeatable-read]}
    symptom: true
    verdict: anomaly
  - when: {isolation: serializable}
    symptom: false
    verdict: safe
