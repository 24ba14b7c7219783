package dev.lockstep.service.explore;

/** Scenarios in which each transaction looks things up before it reads and writes one contended row. */
public final class LookUps {

    private LookUps() {}

    public static String scenario(int transactions, int lookUps) {
        StringBuilder yaml = new StringBuilder("""
                schema:
                - create table stock (id int primary key, quantity int not null)
                - create table product (id int primary key, price int not null)
                given:
                - sql: insert into stock values (1, 10)
                - sql: insert into product values (0, 10), (1, 11), (2, 12), (3, 13), (4, 14)
                steps:
                """);
        for (int unit = 1; unit <= transactions; unit++) {
            for (int i = 0; i < lookUps; i++) {
                yaml.append("- T%d: {sql: select price from product where id = %d}\n".formatted(unit, i % 5));
            }
            yaml.append("""
                    - T%1$d: {sql: select quantity from stock where id = 1, as: s%1$d}
                    - T%1$d: {sql: 'update stock set quantity = ${s%1$d.quantity} - 1 where id = 1'}
                    - T%1$d: commit
                    """.formatted(unit));
        }
        return yaml.toString();
    }
}
