package dev.lockstep.races;

import static org.assertj.core.api.Assertions.assertThat;

import com.zaxxer.hikari.HikariDataSource;
import dev.lockstep.testkit.Race;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.sql.DataSource;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.jdbc.core.JdbcTemplate;

/** What becomes of a statement that is at the server when the time is up. */
class CancelTest {
    private final List<Boolean> closedDuringCancel = new CopyOnWriteArrayList<>();

    @ParameterizedTest
    @EnumSource
    @Tag("slow")
    void itsCallStaysWithItUntilTheDriverHasDoneCancelling(Server server) {
        try (Db db = Db.shop(server, 1);
                HikariDataSource plain = db.plainAdminPool()) {
            DataSource watched = Race.watch(withSlowCancel(DataSource.class, plain));
            Race.Action slow = () ->
                    new JdbcTemplate(watched).execute(server.isInnoDb() ? "select sleep(50)" : "select pg_sleep(50)");

            // On a busy machine the time can be up before the first statement.
            for (Duration limit = Duration.ofMillis(500);
                    closedDuringCancel.isEmpty() && limit.toSeconds() < 10;
                    limit = limit.multipliedBy(2)) {
                assertThat(Race.on(watched)
                                .run("first", slow)
                                .run("second", slow)
                                .timeLimit(limit)
                                .explore()
                                .complete())
                        .isFalse();
            }

            assertThat(closedDuringCancel).containsOnly(false);
        }
    }

    /** Its statements' cancel returns only when their thread has gone as far as it can. */
    private <T> T withSlowCancel(Class<T> type, Object real) {
        Thread owner = Thread.currentThread();
        return type.cast(Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {type}, (proxy, method, arguments) -> {
                    Object result;
                    try {
                        result = method.invoke(real, arguments);
                    } catch (InvocationTargetException e) {
                        throw e.getCause();
                    }
                    if (real instanceof Statement statement && method.getName().equals("cancel")) {
                        while (owner.getState() != Thread.State.BLOCKED && !statement.isClosed()) {
                            Thread.onSpinWait();
                        }
                        closedDuringCancel.add(statement.isClosed());
                    }
                    Class<?> returned = method.getReturnType();
                    return returned == Connection.class || returned == Statement.class
                            ? withSlowCancel(returned, result)
                            : result;
                }));
    }
}
