name: skip-locked-queue
description: Two workers each take the first job that is not locked, so neither waits and no job is done twice.
remedy: This is the way to build a queue on a table. Keep an index on what the query filters and sorts by.
settings: {versioning: none, isolation: read-committed}
given:
  - Item: {id: 1, data: queued}
  - Item: {id: 2, data: queued}
steps:
  - T1: {query: "from Item where data = 'queued' order by id", limit: 1, mode: pessimistic-write, wait: skip-locked, as: job, label: first}
  - T2: {query: "from Item where data = 'queued' order by id", limit: 1, mode: pessimistic-write, wait: skip-locked, as: job, label: second}
  - T1: {set: {job.data: done by T1}}
  - T2: {set: {job.data: done by T2}}
  - T1: commit
  - T2: commit
expect:
  - verdict: safe
    waited: {T1: false, T2: false}
    saw: {first: {id: 1}, second: {id: 2}}
