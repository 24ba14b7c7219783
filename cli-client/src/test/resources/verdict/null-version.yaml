description: "An old row's version is NULL. That is a bug to be shown, and no wrong step."
given:
  - sql: "insert into ${Draft} (id, body, version) values (1, 'old', null)"
steps:
  - T1: {find: Draft, id: 1, as: d}
  - T1: {set: {d.body: new}}
  - T1: commit
