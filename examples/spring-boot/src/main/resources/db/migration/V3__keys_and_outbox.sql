create table request (
    idempotency_key varchar(64) primary key
);

create table outbox (
    id      bigint generated always as identity primary key,
    address varchar(255) not null,
    text    varchar(255) not null
);
