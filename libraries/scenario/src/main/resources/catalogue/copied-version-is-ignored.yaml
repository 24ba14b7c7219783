name: copied-version-is-ignored
description: >-
  A PUT handler loads the row and copies the form onto it, the old version too. Hibernate checks the
  version that it loaded, not the field, so the stale form goes through.
remedy: Compare the form's version with the entity's yourself, or merge the detached object.
settings: {versioning: int}
given:
  - Item: {id: 1, data: start, amount: 100}
steps:
  - T1: {find: Item, id: 1, as: form}
  - T1: commit
  - T2: {find: Item, id: 1, as: b}
  - T2: {add: {b.amount: 20}}
  - T2: commit
  - T1: {add: {form.amount: 10}}
  - T1: {find: Item, id: 1, as: a}
  - T1: {set: {a.amount: "${form.amount}", a.version: "${form.version}"}}
  - T1: commit
expect:
  - verdict: anomaly
    outcomes: {T1: committed, T2: committed}
    finalRows: {Item: [{amount: 110, version: 2}]}
