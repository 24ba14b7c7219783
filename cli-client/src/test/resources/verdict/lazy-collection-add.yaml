description: "add loads the collection, and a tag is lost."
settings: {isolation: read-committed}
given: [{Member: {id: 1, tags: [old]}}]
steps:
- T1: {find: Member, id: 1, as: a}
- T2: {find: Member, id: 1, as: b}
- T1: {add: {a.tags: red}}
- T2: {add: {b.tags: blue}}
- T1: commit
- T2: commit
