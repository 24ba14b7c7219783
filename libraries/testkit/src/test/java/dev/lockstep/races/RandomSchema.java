package dev.lockstep.races;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A few tables with awkward columns, keys, constraints and triggers, and statements that write to them, all from a seed. */
final class RandomSchema {
    /** A type, and then its values. */
    private static final List<String> INNODB = List.of(
            "float | 1.2345678 | 1e-38 | 3.4e38",
            "double | 0.1 | 1e-300 | -1.7976931348623157e308",
            "decimal(30, 10) | -1.5 | 12345678901234567890.0000000001",
            "bigint unsigned | 18446744073709551615 | 0",
            "int(5) zerofill | 7 | 123456",
            "bit(64) | b'1' | x'ffffffffffffffff'",
            "blob | x'00ff27' | '' | repeat(x'5c', 60000)",
            "binary(3) | x'00' | 'a '",
            "text | 'it''s \\\\ {fn x} ?' | _utf8mb4 x'f09f9880' | 'a\\0b\\r\\n\\t' | 'a '",
            "char(4) | 'a' | 'A' | ''",
            "varchar(9) charset latin1 | x'e9' | x'81'",
            "varchar(9) charset cp932 | x'8790' | x'81e0'",
            "varchar(9) charset utf16 | 'x' | _utf8mb4 x'f09f9880'",
            "enum('x', 'y') | 'y' | 'neither'",
            "set('x', 'y') | 'x,y' | ''",
            "json | json_object('price', 10.50) | '{\"a\":  [1, 1.0]}' | 'null'",
            "date | '0000-00-00' | '2024-02-31' | '2024-00-10'",
            "datetime(6) | '0000-00-00' | '2024-10-27 02:30:00.000001'",
            "year | 0 | 2155",
            "time(3) | '-838:59:59' | '10:00:00.5'",
            "timestamp(6) null on update current_timestamp(6) | '2024-10-27 00:30:00.123456' | 0",
            "geometry | point(1, 2) | st_geomfromtext('linestring(0 0, 1 1)')",
            "int default (id + 1) | 1 | 2",
            "int check (COLUMN > 0) | 1 | 2",
            "int invisible | 1 | 2");

    private static final List<String> POSTGRES = List.of(
            "real | 1.2345678 | 'NaN' | '-0'",
            "float8 | 0.1 | '-Infinity' | 5e-324",
            "numeric | 1.0 | 1.00 | 'NaN'",
            "money | 1.5 | -1",
            "varbit | b'100000001' | b''",
            "bytea | '\\x00ff27' | ''",
            "text | 'it''s \\ {fn x} ?' | '😀' | '' | E'a\\r\\n\\t' | repeat(md5('x'), 3000)",
            "char(4) | 'a' | ''",
            "bpchar | 'a' | 'a  '",
            "mood | 'x' | 'y'",
            "positive | 1 | 2",
            "json | '{\"a\":  1, \"a\": 2}' | 'null'",
            "jsonb | '{\"price\": 10.50}' | '[]'",
            "text[] | '{\"a b\",NULL}' | '[2:3]={x,y}' | '{}'",
            "pair | row(null, null) | row(1, '')",
            "int4range | '[1,5)' | 'empty'",
            "interval | '1 mon -2 s' | '24 h' | '1 day'",
            "timestamptz | '2024-10-27 00:30:00.123456Z' | 'infinity' | '0044-03-15 BC'",
            "timetz | '10:00+05:45' | '24:00Z'",
            "point | '(1,2)' | '(0.1,-0)'",
            "xml | '<a/>' | 'text'",
            "bool | true | false",
            "inet | '::1' | '10.0.0.1/8'",
            "tsvector | 'a b' | ''",
            "oid | lo_from_bytea(0, 'one') | lo_from_bytea(0, 'two')",
            "int check (COLUMN > 0) | 1 | 2");
    private static final int ROWS = 4;

    final List<String> definitions = new ArrayList<>();
    final List<String> tables = new ArrayList<>();

    private final Server server;
    private final Random random;
    private final Map<String, List<List<String>>> columns = new HashMap<>();
    private final List<String> referable = new ArrayList<>();

    RandomSchema(Server server, Random random, boolean triggers) {
        this.server = server;
        this.random = random;
        definitions.addAll(
                server.isInnoDb()
                        ? List.of("set sql_mode = 'ALLOW_INVALID_DATES,NO_AUTO_VALUE_ON_ZERO'")
                        : List.of(
                                "create type mood as enum ('x', 'y')",
                                "create domain positive as int check (value > 0)",
                                "create type pair as (n int, s text)"));
        definitions.add("create table log (what int)");
        for (int table = 2 + random.nextInt(2); table > 0; table--) {
            define("t" + table, triggers && random.nextInt(3) == 0);
        }
        definitions.addAll(server.isInnoDb() ? List.of("set sql_mode = default") : List.of());
        tables.add("log");
    }

    private <T> T any(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }

    private void define(String table, boolean triggers) {
        List<List<String>> own = Stream.generate(
                        () -> List.of(any(server.isInnoDb() ? INNODB : POSTGRES).split(" \\| ", -1)))
                .limit(3)
                .toList();
        columns.put(table, own);
        String key = any(List.of(
                "int primary key",
                "int primary key",
                server.isInnoDb()
                        ? "int auto_increment primary key"
                        : "int generated by default as identity primary key",
                "int not null unique",
                "int not null, primary key (id, u)",
                "int"));
        boolean counted = key.contains("auto_increment");
        referable.addAll(key.equals("int") || key.contains(",") ? List.of() : List.of(table));
        String parent = referable.isEmpty()
                ? ""
                : ", foreign key (parent) references " + any(referable) + " (id) "
                        + any(List.of(
                                "",
                                "on delete cascade",
                                "on delete set null",
                                "on delete cascade on update cascade",
                                "on update set null"));
        definitions.add("create table " + table + " (id " + key + ", u varchar(9)" + any(List.of("", " unique"))
                + ", parent int, twice text generated always as (upper(u)) stored"
                + IntStream.range(0, own.size())
                        .mapToObj(i -> ", v" + i + " "
                                + own.get(i)
                                        .get(0)
                                        .replace("COLUMN", "v" + i)
                                        .replace(counted ? "id + 1" : "COLUMN", "1"))
                        .collect(joining())
                + parent + ")");
        for (int id : List.of(1, 4, 0, 2)) {
            definitions.add(insert(table, id, id == 1 ? "null" : "1"));
        }
        if (!server.isInnoDb() && random.nextInt(25) == 0) {
            definitions.add("alter table " + table + " add check (id <> 4) not valid");
        }
        if (triggers) {
            defineTriggers(table);
        }
        tables.add(table);
    }

    private void defineTriggers(String table) {
        if (server.isInnoDb()) {
            definitions.addAll(List.of(
                    "set collation_connection = " + any(List.of("utf8mb4_bin", "latin1_swedish_ci")),
                    "create trigger " + table + "_b before insert on " + table
                            + " for each row set new.u = concat(new.u, if('a' = 'A', '\\\\', 'é')) -- the end",
                    "create trigger " + table + "_a before insert on " + table + " for each row precedes " + table
                            + "_b body: begin set new.u = upper(new.u); end",
                    "create trigger " + table + "_c after " + any(List.of("update", "delete")) + " on " + table
                            + " for each row insert into log values (old.id)",
                    "set collation_connection = utf8mb4_bin"));
        } else {
            definitions.addAll(List.of(
                    "create function " + table
                            + "_f() returns trigger language plpgsql as 'begin insert into log values (new.id); return new; end'",
                    "create trigger a " + any(List.of("before insert or update", "after update or delete")) + " on "
                            + table + " for each row execute function " + table + "_f()",
                    "alter table " + table + " enable " + any(List.of("", "always", "replica")) + " trigger a"));
        }
    }

    private String value(String table, int column) {
        List<String> values = columns.get(table).get(column);
        int choice = random.nextInt(values.size());
        return choice == 0 ? "null" : values.get(choice);
    }

    private String insert(String table, int id, String parent) {
        return "insert into " + table + " (id, u, parent, v0, v1, v2) values (" + id + ", 'k" + id + "', " + parent
                + ", " + value(table, 0) + ", " + value(table, 1) + ", " + value(table, 2) + ")";
    }

    /** Any of them may fail. */
    List<String> writes() {
        String table = any(tables.subList(0, tables.size() - 1));
        int id = random.nextInt(ROWS + 1);
        int column = random.nextInt(3);
        String row = " where id = " + id;
        return any(List.of(
                List.of("update " + table + " set v" + column + " = " + value(table, column) + any(List.of(row, ""))),
                List.of("update " + table + " set id = id + 10" + row),
                List.of("update " + table + " set u = upper(u), parent = 2" + row),
                List.of(
                        "update " + table + " set u = 'x' where id = 1",
                        "update " + table + " set u = 'k1' where id = 2",
                        "update " + table + " set u = 'k2' where id = 1"),
                List.of("delete from " + table + any(List.of(row, row, ""))),
                List.of("delete from " + table + row, insert(table, id, "null")),
                List.of(insert(table, 5 + id, "1")),
                List.of(
                        server.isInnoDb()
                                ? insert(table, id, "null").replaceFirst("insert", "replace")
                                : insert(table, id + 2, "2") + " on conflict do nothing"),
                List.of("truncate table " + table + (server.isInnoDb() ? "" : " cascade"))));
    }
}
