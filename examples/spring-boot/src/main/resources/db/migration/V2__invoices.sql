create table invoice (
    id      bigint primary key,
    amount  int not null,
    paid    boolean not null default false,
    version int not null default 0
);
