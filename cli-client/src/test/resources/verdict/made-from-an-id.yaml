description: "Text that is worked out from a generated id is generated too."
schema: ["create table t (id serial primary key, slug varchar(40), who varchar(3))"]
settings: {isolation: read-committed}
steps:
 - T1: {sql: "insert into t(who) values ('a') returning id", as: a}
 - T2: {sql: "insert into t(who) values ('b') returning id", as: a}
 - T1: {sql: "insert into t(who) values ('c') returning id", as: a}
 - T2: {sql: "update t set slug = concat('ORD-', lpad(concat(${a.id}), 5, '0')) where id = ${a.id}"}
 - T1: {sql: "update t set slug = concat('ORD-', lpad(concat(${a.id}), 5, '0')) where id = ${a.id}"}
 - T1: commit
 - T2: commit
