package dev.lockstep.testkit.internal.jdbc;

import dev.lockstep.core.jdbc.BatchForm;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.testkit.internal.value.Reflection;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Optional;
import java.util.Properties;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Asks a driver how it would send a batch. Of one that does not say, no batch is split. */
final class DriverBatches {
    private DriverBatches() {}

    /** {@link BatchForm#WHOLE} if it merges the entries into one statement, and empty if that is not known. */
    static Optional<BatchForm> formOf(Connection connection, Statement batch, SqlDescription sql) {
        boolean prepared = batch instanceof PreparedStatement;
        boolean inserts = prepared && (sql.mayName("insert") || sql.mayName("replace"));
        return ask(connection, "org.postgresql.core.BaseConnection", "getQueryExecutor.isReWriteBatchedInsertsEnabled")
                .map(rewrites -> inserts && rewrites.equals(true) ? BatchForm.WHOLE : BatchForm.FAILS_ALL)
                .or(() -> ask(connection, "org.mariadb.jdbc.Connection", "getContext.getConf")
                        .map(options -> {
                            Predicate<String> on =
                                    option -> Reflection.ask(options, option).equals(Optional.of(true));
                            boolean merges = (prepared && on.test("useBulkStmts"))
                                    || (inserts
                                            && (on.test("useBulkStmtsForInserts")
                                                    || on.test("rewriteBatchedStatements")));
                            return merges
                                    ? BatchForm.WHOLE
                                    : prepared && on.test("useServerPrepStmts")
                                            ? BatchForm.GOES_ON_AND_FAILS_ALL
                                            : BatchForm.GOES_ON;
                        }))
                .or(() -> ask(connection, "com.mysql.cj.jdbc.JdbcConnection", "getProperties")
                        .map(options -> {
                            BiPredicate<String, Boolean> on = (option, otherwise) -> ((Properties) options)
                                    .getProperty(option, otherwise.toString())
                                    .matches("(?i)true|yes");
                            if (on.test("rewriteBatchedStatements", false)
                                    || (!prepared
                                            && (on.test("allowMultiQueries", false)
                                                    || !on.test("continueBatchOnError", true)))) {
                                return BatchForm.WHOLE;
                            }
                            return on.test("continueBatchOnError", true)
                                    ? BatchForm.GOES_ON_IN_TRANSACTION
                                    : BatchForm.STOPS;
                        }));
    }

    private static Optional<Object> ask(Connection connection, String driversClass, String path) {
        return Stream.of(
                        connection.getClass().getClassLoader(),
                        Thread.currentThread().getContextClassLoader())
                .flatMap(loader -> {
                    try {
                        Class<?> type = Class.forName(driversClass, false, loader);
                        return connection.isWrapperFor(type)
                                ? Reflection.ask(connection.unwrap(type), path).stream()
                                : Stream.empty();
                    } catch (ClassNotFoundException | SQLException anotherDriver) {
                        return Stream.empty();
                    }
                })
                .findFirst();
    }
}
