name: unchanged-save
description: Setting the value that an object already has sends no UPDATE, and leaves the version alone.
remedy: To advance the version without a change, lock with OPTIMISTIC_FORCE_INCREMENT.
given:
  - Item: {id: 1, data: start, amount: 100}
steps:
  - T1: {find: Item, id: 1, as: a}
  - T1: {set: {a.data: start}}
  - T1: {persist: a}
  - T1: {commit: true, label: commit}
expect:
  - verdict: safe
    statements: {commit: 0}
  - when: {versioning: int}
    finalRows: {Item: [{version: 0}]}
