name: late-commit-poller-flag
description: The fix for late-commit-poller. The event that commits late is still unmarked, so the next poll sends it.
remedy: With several pollers, select FOR UPDATE SKIP LOCKED, as skip-locked-queue does.
settings: {isolation: read-committed}
schema:
  - create table lab_outbox (id serial primary key, name varchar(20) not null, done int not null default 0)
  - create table lab_sent (name varchar(20) primary key)
steps:
  - Slow: {sql: "insert into lab_outbox (name) values ('slow')"}
  - Quick: {sql: "insert into lab_outbox (name) values ('quick')"}
  - Quick: commit
  - Poller: {sql: "select id, name from lab_outbox where done = 0 order by id limit 1", as: e}
  - Poller: {require: "e != null"}
  - Poller: {sql: "insert into lab_sent values (${e.name})"}
  - Poller: {sql: "update lab_outbox set done = 1 where id = ${e.id}"}
  - Poller: commit
  - Slow: commit
invariants:
  each event is sent or still to come: >-
    select count(*) = 0 from lab_outbox
    where name not in (select name from lab_sent) and done = 1
expect:
  - when: {isolation: read-committed}
    verdict: safe
    finalRows: {lab_sent: [{name: quick}]}
