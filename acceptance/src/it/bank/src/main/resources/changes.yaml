databaseChangeLog:
  - changeSet:
      id: sequences
      author: bank
      dbms: "!mysql"
      changes:
        - createSequence: {sequenceName: account_seq, incrementBy: 50}
        - createSequence: {sequenceName: card_seq, incrementBy: 50}
  - changeSet:
      id: counters
      author: bank
      dbms: mysql
      changes:
        - sql: {sql: "create table account_seq as select 1 as next_val; create table card_seq as select 1 as next_val"}
  - changeSet:
      id: tables
      author: bank
      changes:
        - createTable:
            tableName: member
            columns:
              - column: {name: id, type: bigint, autoIncrement: true, constraints: {primaryKey: true}}
              - column: {name: email, type: varchar(255)}
              - column: {name: name, type: varchar(255)}
              - column: {name: bio, type: varchar(255)}
        - sql: {sql: "create table account (id bigint primary key, balance int not null, billed boolean not null)"}
        - sql: {sql: "create table card (id bigint primary key, account_id bigint, foreign key (account_id) references account (id))"}
        - sql: {sql: "create table note (id bigint primary key, edits int not null, version int not null)"}
