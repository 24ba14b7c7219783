name: g0-dirty-write
description: Two transactions write both rows in opposite turns. Each row could end with a different winner.
remedy: None is needed. At every level a write locks its row until the commit.
settings: {versioning: none}
given:
  - Item: {id: 1, data: one, amount: 100}
  - Item: {id: 2, data: two, amount: 200}
steps:
  - T1: {bulk: "update Item set data = 'by T1' where id = 1"}
  - T2: {bulk: "update Item set data = 'by T2' where id = 1"}
  - T2: {bulk: "update Item set data = 'by T2' where id = 2"}
  - T1: {bulk: "update Item set data = 'by T1' where id = 2"}
  - T1: commit
  - T2: commit
symptom:
  name: G0
  finalRows: {Item: [{data: by T2}, {data: by T1}]}
expect:
  - symptom: false
    verdict: safe
    waited: {T2: true}
