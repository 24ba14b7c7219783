package dev.lockstep.races;

import com.zaxxer.hikari.HikariDataSource;
import dev.lockstep.testkit.Race;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.jdbc.core.JdbcTemplate;

/** What an order costs on a table of 100,000 rows, beside one of 100. */
class RestoreBenchmark {
    private static final int ROUNDS = 7;
    private static final Map<String, String> WRITES = Map.of(
            "update",
            "update item set n = n + 1 where id = ?",
            "insert",
            "insert into item values (1000000 + ?, 0, 'new')",
            "delete",
            "delete from item where id = ?");

    /** In milliseconds: from the start of one order to that of the next, and all that the race takes besides its orders. */
    private record Cost(double order, double rest) {}

    @ParameterizedTest
    @EnumSource
    void measure(Server server) {
        try (Db db = new Db(server);
                HikariDataSource small = filled(server, "few", 100);
                HikariDataSource large = filled(server, "many", 100_000)) {
            new TreeMap<>(WRITES).forEach((name, sql) -> {
                List<List<Cost>> rounds = Stream.generate(() -> List.of(race(small, sql), race(large, sql)))
                        .limit(ROUNDS + 2)
                        .toList()
                        .subList(2, ROUNDS + 2);
                double[] ratios = rounds.stream()
                        .mapToDouble(round -> round.get(1).order / round.get(0).order)
                        .sorted()
                        .toArray();
                System.out.printf(
                        Locale.ROOT,
                        "%s, %s: an order takes %.2f ms beside %.2f ms, %.2fx (%.2f to %.2f); the rest of the race %.0f ms beside %.0f ms%n",
                        db.server,
                        name,
                        median(rounds, 1, Cost::order),
                        median(rounds, 0, Cost::order),
                        ratios[ROUNDS / 2],
                        ratios[0],
                        ratios[ROUNDS - 1],
                        median(rounds, 1, Cost::rest),
                        median(rounds, 0, Cost::rest));
            });
        }
    }

    private static double median(List<List<Cost>> rounds, int side, Function<Cost, Double> part) {
        return rounds.stream()
                .map(round -> part.apply(round.get(side)))
                .sorted()
                .toList()
                .get(ROUNDS / 2);
    }

    private static HikariDataSource filled(Server server, String database, int rows) {
        HikariDataSource pool = new HikariDataSource();
        pool.setJdbcUrl(server.url(database));
        pool.setMaximumPoolSize(2);
        JdbcTemplate jdbc = new JdbcTemplate(pool);
        jdbc.execute("create table item (id int primary key, n int, name varchar(40))");
        jdbc.execute(
                "insert into item with recursive k (i) as (select 0 union all select i + 1 from k where i < 316) select a.i * 317 + b.i, 0, concat('item ', a.i, ' ', b.i) from k a, k b where a.i * 317 + b.i < "
                        + rows + " order by 1");
        return pool;
    }

    /** The mean over all orders but the first, in which the journal is made. */
    private static Cost race(DataSource pool, String write) {
        JdbcTemplate jdbc = new JdbcTemplate(pool);
        Function<Integer, Race.Action> call = id -> () -> {
            jdbc.queryForList("select n from item where id = ?", id);
            jdbc.update(write, id);
        };
        List<Long> starts = new ArrayList<>();
        long begun = System.nanoTime();
        Race.on(pool)
                .run("first", call.apply(1))
                .run("second", call.apply(2))
                .beforeEach(() -> starts.add(System.nanoTime()))
                .check();
        long orders = starts.get(starts.size() - 1) - starts.get(1);
        return new Cost(orders / 1e6 / (starts.size() - 2), (System.nanoTime() - begun - orders) / 1e6);
    }
}
