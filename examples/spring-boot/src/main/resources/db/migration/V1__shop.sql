create table product (
    id    bigint primary key,
    stock int not null
);

create table customer (
    id     bigint generated always as identity primary key,
    email  varchar(255) not null unique,
    joined timestamptz not null
);
