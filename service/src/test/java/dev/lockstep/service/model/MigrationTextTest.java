package dev.lockstep.service.model;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MigrationTextTest {

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            drop table if exists public.orders;                          | drop table if exists orders;
            DELETE FROM `shop`.`orders` where 1;                         | DELETE FROM `orders` where 1;
            update shop.orders set n = 1;                                | update orders set n = 1;
            create index i on "sales".orders (n);                        | create index i on orders (n);
            create table ${schema}.t (id int);                           | create table t (id int);
            use shop; truncate orders;                                   | truncate orders;
            drop database shop; create table t (id int);                 | create table t (id int);
            set search_path to public; drop table t;                     | drop table t;
            SELECT pg_catalog.set_config('search_path', '', false);      | ~~
            alter table t owner to admin;                                | ~~
            update t set n = 1 where t.id = 2;                           | update t set n = 1 where t.id = 2;
            """)
    void nothingOutsideTheSandboxIsNamedOrChosen(String script, String confined) {
        assertThat(new MigrationText(List.of(script)).confine(script).strip()).isEqualTo(confined);
    }
}
