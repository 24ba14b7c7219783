package dev.lockstep.core.snapshot;

import dev.lockstep.core.database.ServerCode;
import dev.lockstep.core.database.TableStore;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.core.sql.Token;
import dev.lockstep.core.sql.WriteTargets;
import java.sql.SQLException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Follows a statement through routines, triggers, views and cascades, to tell whether it can write where a snapshot does not look. */
public final class UnseenWrites {
    private static final Set<String> WRITING = Set.of("insert", "update", "delete", "merge", "truncate", "call");

    /** A text that runs, in a schema, and the first thing on the way to it. */
    private record Code(String sql, String schema, String through) {}

    private final TableStore store;
    private @Nullable List<ServerCode> serverCode;

    public UnseenWrites(TableStore store) {
        this.store = store;
    }

    /**
     * The first such place and what is wrong with it, in words.
     *
     * @param schema that of the session if it is not the store's own, or nothing
     */
    public synchronized Optional<String> of(String sql, String schema) throws SQLException {
        Deque<Code> open = new ArrayDeque<>(List.of(new Code(sql, schema, "")));
        Set<String> seen = new HashSet<>();
        while (!open.isEmpty()) {
            Code code = open.remove();
            Optional<String> found = seen.add(code.schema + " " + code.sql) ? follow(code, open) : Optional.empty();
            if (found.isPresent()) {
                return found;
            }
        }
        return Optional.empty();
    }

    private Optional<String> follow(Code code, Deque<Code> open) throws SQLException {
        SqlDescription sql = SqlDescription.of(code.sql);
        String through = code.through.isEmpty() ? "" : " through " + code.through;
        if (sql.words().stream().anyMatch(word -> word.startsWith("dblink"))
                && WRITING.stream().anyMatch(sql::mayName)) {
            return Optional.of("another database with dblink" + through
                    + ", whose rows Lockstep could neither compare nor put back");
        }
        Optional<String> lasting = LastingChanges.in(sql, store);
        if (lasting.isPresent()) {
            return Optional.of(lasting.get() + through + ", which Lockstep could not put back");
        }
        for (WriteTargets.Target target : WriteTargets.in(sql)) {
            WriteTargets.Name table = in(code, target.table());
            Optional<String> why = store.outOfSight(table);
            if (why.isPresent()) {
                return Optional.of(text(table) + through + ", " + why.get());
            }
            for (ServerCode next : attachedTo(table)) {
                if (next.when() == ServerCode.When.WRITTEN && next.sql().isEmpty()) {
                    return Optional.of(text(table)
                            + ", and this account may not see where that leads. Grant SHOW VIEW or TRIGGER on it");
                } else if (next.when() == ServerCode.When.WRITTEN
                        || (next.when() == ServerCode.When.DELETED_FROM && target.deletes())) {
                    open.add(after(code, next));
                }
            }
        }
        for (WriteTargets.Name called : WriteTargets.calledIn(sql)) {
            WriteTargets.Name routine = in(code, called);
            boolean foreign =
                    !routine.schema().isEmpty() && store.outOfSight(routine).isPresent();
            for (ServerCode next : foreign || store.routines().contains(routine.name())
                    ? attachedTo(routine)
                    : List.<ServerCode>of()) {
                if (next.when() == ServerCode.When.CALLED
                        && foreign
                        && next.sql().isEmpty()) {
                    return Optional.of(
                            "wherever the routine " + text(routine) + " does, whose code this account may not see");
                } else if (next.when() == ServerCode.When.CALLED) {
                    open.add(after(code, next));
                }
            }
        }
        if (sql.verb().equals("do")
                || sql.says("execute")
                || sql.says("prepare")
                || sql.says("set @")
                || sql.says("create or replace")) {
            sql.tokens().stream()
                    .filter(token -> token.kind() == Token.Kind.STRING)
                    .forEach(text -> open.add(new Code(text.content().replace("''", "'"), code.schema, code.through)));
        }
        if (sql.says("use") && sql.mayBeSeveral()) {
            // What follows a USE in the same text runs in that database.
            List<Token> tokens = sql.tokens();
            IntStream.range(0, tokens.size() - 1)
                    .filter(i -> tokens.get(i).is("use")
                            && (i == 0 || tokens.get(i - 1).is(";")))
                    .forEach(i -> open.add(new Code(
                            code.sql.substring(tokens.get(i + 1).end()),
                            tokens.get(i + 1).word(),
                            code.through)));
        }
        if (sql.ambiguous()) {
            // As MariaDB reads its comments and strings.
            open.add(new Code(
                    code.sql.replace("\\\\", "").replace("\\'", "").replaceAll("#.*", ""), code.schema, code.through));
        }
        return Optional.empty();
    }

    private static WriteTargets.Name in(Code code, WriteTargets.Name name) {
        return name.schema().isEmpty() ? new WriteTargets.Name(code.schema, name.name()) : name;
    }

    private static Code after(Code code, ServerCode next) {
        return new Code(
                next.sql(), next.schema(), code.through.isEmpty() ? next.name().name() : code.through);
    }

    private List<ServerCode> attachedTo(WriteTargets.Name name) throws SQLException {
        if (serverCode == null) {
            serverCode = store.serverCode();
        }
        String schema = name.schema().isEmpty() ? store.name() : name.schema();
        return serverCode.stream()
                .filter(code -> code.name().name().equals(name.name())
                        && (code.name().schema().isEmpty()
                                || code.name().schema().equalsIgnoreCase(schema)))
                .toList();
    }

    private static String text(WriteTargets.Name name) {
        return name.schema().isEmpty() ? name.name() : name.schema() + "." + name.name();
    }
}
