name: merge-deleted
description: >-
  Merging an object whose row is gone fails as a stale version, even with no version: its generated id
  shows that it was once saved.
remedy: Catch it, and tell the user that the row was deleted. To bring it back, persist a new object.
given:
  - Item: {id: 1, data: start, amount: 100}
steps:
  - T1: {find: Item, id: 1, as: form}
  - T1: commit
  - T2: {find: Item, id: 1, as: b}
  - T2: {remove: b}
  - T2: commit
  - T1: {set: {form.data: edited}}
  - T1: {merge: form}
  - T1: commit
expect:
  - when: {isolation: read-committed}
    outcomes: {T1: stale-version}
    finalRows: {Item: []}
