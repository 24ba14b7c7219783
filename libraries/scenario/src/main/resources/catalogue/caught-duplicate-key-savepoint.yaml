name: caught-duplicate-key-savepoint
description: >-
  The fix for caught-duplicate-key on both servers. An insert that failed has no count, and its transaction goes
  back to a savepoint.
remedy: Send the insert past Hibernate, which would mark the transaction for rollback whatever is caught.
settings: {isolation: read-committed}
schema:
  - create table lab_tag (name varchar(20) primary key)
  - create table lab_post (id int primary key, tag varchar(20) not null)
steps:
  - T1: {jdbc: savepoint before_tag}
  - T2: {jdbc: savepoint before_tag}
  - T1: {jdbc: "insert into lab_tag values ('java')", catch: true, as: made}
  - T2: {jdbc: "insert into lab_tag values ('java')", catch: true, as: made}
  - T1: {jdbc: rollback to savepoint before_tag, if: "made == null"}
  - T1: {jdbc: "insert into lab_post values (1, 'java')"}
  - T1: commit
  - T2: {jdbc: rollback to savepoint before_tag, if: "made == null"}
  - T2: {jdbc: "insert into lab_post values (2, 'java')"}
  - T2: commit
expect:
  - verdict: safe
    outcomes: {T1: committed, T2: committed}
    finalRows: {lab_post: [{id: 1}, {id: 2}]}
