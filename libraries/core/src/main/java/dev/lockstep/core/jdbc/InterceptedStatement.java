package dev.lockstep.core.jdbc;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Timestamp;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Remembers a statement's values and batch, and hands its executions to the listener. */
final class InterceptedStatement implements Proxies.Handler {
    private final Connection connection;
    private final InterceptedConnection.Call maker;
    private final Statement target;
    private final String prepared;
    private final InterceptedConnection.Listener listener;
    private final List<@Nullable Object> values = new ArrayList<>();
    private final Map<Object, SplitBatch.Setter> setters = new HashMap<>();
    private final List<SplitBatch.Entry> batch = new ArrayList<>();
    private @Nullable SplitBatch split;
    private @Nullable SubstituteQuery substitute;

    /** False once a value or an entry went by while the listener wanted none. */
    private boolean sawAll = true;

    InterceptedStatement(
            Connection connection,
            InterceptedConnection.Call maker,
            String prepared,
            InterceptedConnection.Listener listener)
            throws SQLException {
        this.connection = connection;
        this.maker = maker;
        this.target = (Statement) requireNonNull(maker.proceed());
        this.prepared = prepared;
        this.listener = listener;
    }

    Statement target() {
        return target;
    }

    @Override
    public @Nullable Object handle(Object proxy, Method method, @Nullable Object[] arguments) throws SQLException {
        String name = method.getName();
        if (split != null && name.equals("getGeneratedKeys")) {
            return listener.onResult(split.generatedKeys(), true);
        }
        if (split != null && (name.equals("close") || name.startsWith("execute"))) {
            split.close();
            split = null;
        }
        if (substitute != null && (name.equals("close") || name.startsWith("execute"))) {
            substitute.statement().close();
            substitute = null;
        }
        Optional<String> amended = name.equals("execute") || name.equals("executeQuery")
                ? listener.amended(arguments.length > 0 && arguments[0] instanceof String sql ? sql : prepared)
                : Optional.empty();
        if (amended.isPresent()) {
            return executeAs(amended.get(), method, arguments.clone());
        }
        if (name.startsWith("execute")) {
            InterceptedConnection.Call call = () -> Proxies.call(target, method, arguments);
            return name.endsWith("Batch")
                    ? executeBatch(name, call)
                    : listener.execute(target, name, List.of(sent(arguments)), call);
        }
        Object result = Proxies.call(
                substitute != null && SubstituteQuery.answers(name) ? substitute.statement() : target,
                method,
                arguments);
        if (name.equals("getConnection")) {
            return connection;
        }
        if (listener.wantsValues()) {
            return note(method, arguments, result);
        }
        sawAll = false;
        return result;
    }

    private @Nullable Object executeAs(String sql, Method method, @Nullable Object[] arguments) throws SQLException {
        if (arguments.length > 0) {
            arguments[0] = sql;
        } else {
            substitute = SubstituteQuery.of(target, sql, setters.values());
        }
        Statement sender = substitute == null ? target : substitute.statement();
        return listener.execute(
                sender,
                method.getName(),
                List.of(new SentStatement(sql, new ArrayList<>(values))),
                () -> Proxies.call(sender, method, arguments));
    }

    private @Nullable Object executeBatch(String name, InterceptedConnection.Call call) throws SQLException {
        List<SplitBatch.Entry> entries = List.copyOf(batch);
        batch.clear();
        if (entries.isEmpty()) {
            return sawAll
                    ? call.proceed()
                    : listener.execute(target, name, List.of(new SentStatement(prepared, List.of())), call);
        }
        List<SentStatement> sent = entries.stream().map(SplitBatch.Entry::sent).toList();
        BatchForm form = entries.size() == 1
                ? BatchForm.WHOLE
                : listener.formOf(target, sent, sawAll && entries.stream().allMatch(SplitBatch.Entry::repeatable));
        if (form == BatchForm.WHOLE) {
            return listener.execute(target, name, sent, call);
        }
        split = new SplitBatch(form);
        long[] counts = split.send(target, entries, maker, listener);
        return name.contains("Large")
                ? counts
                : Arrays.stream(counts).mapToInt(Math::toIntExact).toArray();
    }

    private @Nullable Object note(Method method, @Nullable Object[] arguments, @Nullable Object result) {
        String name = method.getName();
        if (name.startsWith("set") && arguments.length >= 2) {
            setters.put(requireNonNull(arguments[0]), SplitBatch.Setter.of(method, arguments));
            if (arguments[0] instanceof Integer index) {
                while (values.size() < index) {
                    values.add(null);
                }
                // With no calendar, a timestamp goes to the server in the JVM's zone, as its text shows it.
                boolean local = arguments.length == 2 && arguments[1] instanceof Timestamp;
                Object value = arguments[1] instanceof byte[] bytes ? bytes.clone() : arguments[1];
                values.set(index - 1, name.equals("setNull") ? null : local ? String.valueOf(value) : value);
            }
        } else if (name.equals("addBatch")) {
            batch.add(new SplitBatch.Entry(sent(arguments), List.copyOf(setters.values())));
        } else if (name.equals("clearBatch")) {
            batch.clear();
        } else if (result instanceof ResultSet rows) {
            return listener.onResult(rows, name.equals("getGeneratedKeys"));
        }
        return result;
    }

    private SentStatement sent(@Nullable Object[] arguments) {
        return new SentStatement(
                arguments.length > 0 && arguments[0] instanceof String sql ? sql : prepared, new ArrayList<>(values));
    }
}
