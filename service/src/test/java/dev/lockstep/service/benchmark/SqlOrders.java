package dev.lockstep.service.benchmark;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.core.database.Sql;
import dev.lockstep.core.login.Login;
import dev.lockstep.home.Directories;
import dev.lockstep.scenario.Scenario;
import dev.lockstep.scenario.Setup;
import dev.lockstep.scenario.SqlText;
import dev.lockstep.scenario.Step;
import dev.lockstep.scenario.Verb;
import dev.lockstep.service.database.Server;
import dev.lockstep.settings.Database;
import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The orders of a scenario of plain SQL, played without Lockstep. */
final class SqlOrders implements AutoCloseable {
    private static final String SCHEMA = "lockstep_benchmark";

    private final Scenario scenario;
    private final Login login;
    private final String table;
    private final List<Connection> connections = new ArrayList<>();

    SqlOrders(Scenario scenario, Login login) throws SQLException {
        this.scenario = scenario;
        this.login = login;
        this.table = SqlText.words(scenario.schema().get(0).subject()).get(2);
        try (Connection connection = login.connect()) {
            login.dialect().schemas().drop(connection, SCHEMA);
            login.dialect().schemas().create(connection, SCHEMA, "benchmark");
        }
        for (int i = 0; i <= scenario.units().size(); i++) {
            connections.add(login.connect());
            login.dialect().sessions().reset(connections.get(i), SCHEMA);
            login.dialect().sessions().configure(connections.get(i), Connection.TRANSACTION_READ_COMMITTED, null);
        }
        for (Setup setup : scenario.schema()) {
            Sql.execute(steward(), setup.subject());
        }
        // Only the first table is written, and so reset.
        for (Setup setup : scenario.given()) {
            Sql.execute(steward(), setup.subject());
        }
        steward().commit();
    }

    /** Every merge of the units' steps. */
    List<List<Integer>> all() {
        List<List<Integer>> orders = new ArrayList<>();
        extend(List.of(), orders);
        return orders;
    }

    private void extend(List<Integer> prefix, List<List<Integer>> orders) {
        if (prefix.size() == scenario.steps().size()) {
            orders.add(prefix);
        }
        for (String unit : scenario.units()) {
            IntStream.range(0, scenario.steps().size())
                    .filter(step -> scenario.steps().get(step).tx().equals(unit) && !prefix.contains(step))
                    .findFirst()
                    .ifPresent(step -> extend(
                            Stream.concat(prefix.stream(), Stream.of(step)).toList(), orders));
        }
    }

    /** On one thread, so none of the orders may wait. It resets the rows before each, and reads them after. */
    long withJdbc(List<List<Integer>> orders) throws SQLException {
        for (List<Integer> order : orders) {
            Sql.execute(steward(), "delete from " + table);
            Sql.execute(steward(), scenario.given().get(0).subject());
            steward().commit();
            for (int index : order) {
                Step step = scenario.steps().get(index);
                Connection connection = connections.get(scenario.units().indexOf(step.tx()));
                if (step.verb() == Verb.COMMIT) {
                    connection.commit();
                } else {
                    Sql.execute(connection, step.subject());
                }
            }
            assertThat(Sql.rows(steward(), "select * from " + table + " order by id"))
                    .isNotEmpty();
            steward().commit();
        }
        return orders.size();
    }

    /** With PostgreSQL's isolationtester, and the same reset and final read. */
    long withIsolationTester(Path program, List<List<Integer>> orders, int expectedWaits) throws IOException {
        StringBuilder spec =
                new StringBuilder("setup { delete from %s; %s; }\nteardown { select * from %s order by id; }\n"
                        .formatted(table, scenario.given().get(0).subject(), table));
        for (String unit : scenario.units()) {
            spec.append("session %s\nsetup { begin isolation level read committed; }\n".formatted(unit));
            for (int i = 0; i < scenario.steps().size(); i++) {
                Step step = scenario.steps().get(i);
                spec.append(
                        step.tx().equals(unit)
                                ? "step s%d { %s; }\n"
                                        .formatted(i, step.verb() == Verb.COMMIT ? "commit" : step.subject())
                                : "");
            }
        }
        orders.forEach(
                order -> spec.append(order.stream().map(i -> "s" + i).collect(joining(" ", "permutation ", "\n"))));
        URI server = URI.create(login.url().substring("jdbc:".length()));
        ProcessBuilder builder = new ProcessBuilder(
                        program.toString(),
                        "host=%s port=%d dbname=postgres user=%s sslmode=disable options='-c search_path=%s -c synchronous_commit=off'"
                                .formatted(server.getHost(), server.getPort(), login.user(), SCHEMA))
                .redirectErrorStream(true);
        builder.environment().put("PGPASSWORD", login.password());
        Process tester = builder.start();
        try (OutputStream input = tester.getOutputStream()) {
            input.write(spec.toString().getBytes(UTF_8));
        }
        String output = new String(tester.getInputStream().readAllBytes(), UTF_8);
        assertThat(output).doesNotContain("ERROR");
        assertThat(output.lines()
                        .filter(line -> line.startsWith("starting permutation"))
                        .count())
                .isEqualTo(orders.size());
        assertThat(output.lines().filter(line -> line.endsWith("<waiting ...>")).count())
                .isEqualTo(expectedWaits);
        return orders.size();
    }

    /** The isolationtester of Debian's postgresql package, if that is installed and the server is PostgreSQL. */
    static Optional<Path> isolationTester(Server server) throws IOException {
        Path versions = Path.of("/usr/lib/postgresql");
        if (server.info().environment().product() != Database.POSTGRES || !Files.isDirectory(versions)) {
            return Optional.empty();
        }
        return Directories.list(versions).stream()
                .filter(file -> file.endsWith("isolationtester"))
                .findFirst();
    }

    private Connection steward() {
        return connections.get(connections.size() - 1);
    }

    @Override
    public void close() {
        connections.forEach(Sql::discard);
    }
}
