description: "No step waits, but a serial order without the unlock would block."
steps:
  - T1: {sql: "select pg_advisory_lock(7)"}
  - T1: commit
  - T1: {sql: "select pg_advisory_unlock(7)"}
  - T1: rollback
  - T2: {sql: "select pg_advisory_xact_lock(7)"}
  - T2: commit
