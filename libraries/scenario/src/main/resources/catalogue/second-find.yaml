name: second-find
description: >-
  A second find of the same id sends no SELECT, at any isolation level. After the save the object still
  shows its old version, which changes at flush.
remedy: Read a version only after a flush or the commit. To see the database again, use refresh.
settings: {versioning: int}
given:
  - Item: {id: 1, data: start, amount: 100}
steps:
  - T1: {find: Item, id: 1, as: a}
  - T1: {set: {a.data: changed}}
  - T1: {persist: a}
  - T1: {find: Item, id: 1, label: again}
  - T1: flush
  - T1: {read: a, label: flushed}
  - T1: commit
expect:
  - statements: {again: 0}
    saw: {again: {data: changed, version: 0}, flushed: {version: 1}}
