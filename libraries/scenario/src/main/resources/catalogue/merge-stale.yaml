name: merge-stale
description: >-
  A form is loaded in one transaction and merged in another. No isolation level spans the two; the
  version does.
remedy: Keep the version in the form, merge, and show the user the conflict. A retry cannot help.
given:
  - Item: {id: 1, data: start, amount: 100}
steps:
  - T1: {find: Item, id: 1, as: form}
  - T1: commit
  - T2: {find: Item, id: 1, as: b}
  - T2: {add: {b.amount: 20}}
  - T2: commit
  - T1: {add: {form.amount: 10}}
  - T1: {merge: form}
  - T1: commit
expect:
  - when: {versioning: none}
    verdict: anomaly
  - when: {versioning: [int, timestamp]}
    verdict: safe
    outcomes: {T1: stale-version, T2: committed}
