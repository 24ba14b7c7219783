package dev.lockstep.core.database.postgres;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import dev.lockstep.core.database.Journals;
import dev.lockstep.core.database.Scope;
import dev.lockstep.core.database.Sql;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.database.TableReader;
import dev.lockstep.home.Secrets;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Journals on PostgreSQL, which only a table's owner can keep. An entry's id is its position. */
final class PostgresJournals implements Journals {
    /** It names no sequence, since that would change what {@code lastval()} tells the application. */
    private static final String START = """
            create table JOURNAL as select null::pg_lsn as at, ''::text as kind, 0 as pid, 0 as port, ''::text as client, COLUMNS from only TABLE with no data;
            alter table JOURNAL replica identity full;
            create function JOURNAL() returns trigger language plpgsql security definer set search_path = pg_catalog as BODY;
            create trigger NAME after insert or update or delete on TABLE for each row when (WANTED) execute function JOURNAL();
            create trigger NAME_truncate before truncate on TABLE when (WANTED) execute function JOURNAL();
            alter table only TABLE enable always trigger NAME, enable always trigger NAME_truncate""";

    private static final Pattern PLACEHOLDER = Pattern.compile("JOURNAL|COLUMNS|TABLE|BODY|NAME|WANTED");
    private static final String WHO =
            "case when current_setting('lockstep.other', true) = 'on' then 0 else pg_backend_pid() end,"
                    + " coalesce(inet_client_port(), -1), session_user || '@' || coalesce(host(inet_client_addr()), 'localhost')"
                    + " || ' (' || current_setting('application_name') || ', process ' || pg_backend_pid() || ')'";

    /** The table that tells a later race whose the sessions were, and which large objects were there. */
    private static final String RACE = PREFIX + "_race";

    private static final long SECOND_LOOK_NANOS = 300_000_000;

    private final PostgresWork work;
    private final TableReader texts;
    private final Set<Long> sessions = ConcurrentHashMap.newKeySet();
    private final Set<List<Long>> adopted = new HashSet<>();
    private final Set<String> made = new LinkedHashSet<>();
    private final Map<String, String> queries = new HashMap<>();
    private final PostgresObjects objects;
    private @Nullable String raceTable;

    PostgresJournals(PostgresWork work, TableReader texts, PostgresObjects objects) {
        this.work = work;
        this.texts = texts;
        this.objects = objects;
    }

    /** A trigger after each row fires when the statement is over, and others can have fired and written before it. */
    @Override
    public boolean inOrder() {
        return false;
    }

    @Override
    public boolean blockedByReaders() {
        return false;
    }

    @Override
    public boolean start(Table table) throws SQLException {
        PostgresDictionary.Relation relation = work.dictionary.relation(table.name());
        if (!relation.owned() || isHeld(relation)) {
            return false;
        }
        String journal = work.journalOf(table);
        Map<String, String> parts = Map.of(
                "JOURNAL",
                journal,
                "TABLE",
                table.quoted(),
                "NAME",
                Journals.nameFor(table),
                "BODY",
                PostgresWork.literal(body(table)),
                "COLUMNS",
                IntStream.range(0, table.columns().size())
                        .mapToObj(i -> table.columns().get(i).quoted() + " as c" + i)
                        .collect(joining(", ")),
                "WANTED",
                "current_setting('" + PostgresWork.UNDOING + "', true) is distinct from 'on'");
        String race = requireNonNullElse(raceTable, relation.schema() + "." + RACE);
        String first = raceTable != null
                ? ""
                : "; create table " + race + " as " + sessionsAmong(sessions) + " union all select 0, unnest('{"
                        + Sql.list(objects.given) + "}'::int8[])";
        if (!work.tries(
                PostgresWork.PATIENTLY + first + "; "
                        + PLACEHOLDER
                                .matcher(START)
                                .replaceAll(found -> Matcher.quoteReplacement(parts.get(found.group()))),
                "42501",
                "55P03",
                "54011",
                "42704")) {
            return false;
        }
        raceTable = race;
        made.add(journal);
        return true;
    }

    /** A trigger could be made beside a reader, but not dropped. */
    private boolean isHeld(PostgresDictionary.Relation relation) throws SQLException {
        String query = "select virtualtransaction from pg_locks where relation = " + relation.oid()
                + " and database = (select oid from pg_database where datname = current_database()) and pid <> all ('{"
                + Sql.list(sessions) + "}')";
        List<List<String>> holders = Sql.rows(work.connection, query);
        if (!holders.isEmpty()) {
            LockSupport.parkNanos(SECOND_LOOK_NANOS);
            holders.retainAll(Sql.rows(work.connection, query));
        }
        return !holders.isEmpty();
    }

    private String body(Table table) {
        BiFunction<String, String, String> entry = (kind, image) ->
                "insert into " + work.journalOf(table) + " select pg_current_wal_insert_lsn(), '" + kind + "', " + WHO
                        + table.columns().stream()
                                .map(column -> ", " + image + "." + column.quoted())
                                .collect(joining());
        return "begin if tg_op = 'TRUNCATE' then " + entry.apply("B", "t") + " from only " + table.quoted()
                + " t; return null; end if;"
                + " if tg_op <> 'INSERT' then " + entry.apply("B", "old") + "; end if;"
                + " if tg_op <> 'DELETE' then " + entry.apply("A", "new") + "; end if; return null; end";
    }

    private static String sessionsAmong(Collection<Long> ids) {
        return "select pid, client_port::int8 as number from pg_stat_get_activity(null) where pid = any ('{"
                + Sql.list(ids) + "}')";
    }

    /** With its port, because a later client can have the same process id. */
    @Override
    public void enlist(Connection session, long id) throws SQLException {
        if (sessions.add(id) && raceTable != null) {
            Sql.execute(
                    work.connection,
                    PostgresWork.PATIENTLY + "; insert into " + raceTable + " " + sessionsAmong(List.of(id)));
        }
    }

    /** In a transaction that has failed nothing can be set, and its rollback takes the setting back. */
    @Override
    public Scope asAnother(Connection session) throws SQLException {
        Sql.execute(session, "set lockstep.other = on");
        return () -> Sql.execute(session, "reset lockstep.other");
    }

    @Override
    public Map<Table, List<Entry>> read(Collection<Table> tables) throws SQLException {
        Map<Table, List<Entry>> all = new LinkedHashMap<>();
        for (Table table : tables) {
            List<Entry> entries = new ArrayList<>();
            texts.query(queries.computeIfAbsent(table.name(), name -> query(table)), 0, result -> {
                while (result.next()) {
                    long pid = result.getLong(3);
                    boolean mine = sessions.contains(pid)
                            || adopted.contains(List.of(pid, result.getLong(4)))
                            || adopted.contains(List.of(pid, 0L));
                    entries.add(new Entry(
                            result.getLong(1),
                            Kind.of(result.getString(2)),
                            mine ? null : result.getString(5),
                            texts.values(result, 7, table),
                            result.getString(6),
                            null));
                }
            });
            all.put(table, entries);
        }
        return all;
    }

    private String query(Table table) {
        return "select " + PostgresTableStore.POSITION + ", kind, pid, port, client, row("
                + String.join(", ", Journals.columnsFor(table)) + ")::text"
                + IntStream.range(0, table.columns().size())
                        .mapToObj(i -> ", " + texts.text(table.columns().get(i).type(), "j.c" + i))
                        .collect(joining())
                + " from " + work.journalOf(table) + " j order by at";
    }

    @Override
    public List<Table> adopt(Consumer<String> kept) throws SQLException {
        List<Table> tables = new ArrayList<>();
        for (String journal : work.dictionary.journals) {
            if (journal.endsWith(RACE)) {
                raceTable = journal;
                objects.given.clear();
                for (List<String> row : Sql.rows(work.connection, "select pid, coalesce(number, 0) from " + journal)) {
                    if (row.get(0).equals("0")) {
                        objects.given.add(Long.valueOf(row.get(1)));
                    } else {
                        adopted.add(row.stream().map(Long::valueOf).toList());
                    }
                }
                continue;
            }
            made.add(journal);
            String name = journal.substring(journal.lastIndexOf('.') + 1);
            if (!Sql.rows(work.connection, "select from pg_trigger where tgname = '" + name + "'")
                    .isEmpty()) {
                Optional<Table> table = work.dictionary.tables.stream()
                        .filter(each -> work.journalOf(each).equals(journal))
                        .findFirst();
                table.ifPresent(tables::add);
                if (table.isEmpty()) {
                    String keptAs = "lockstep_kept_" + Secrets.randomHex(8);
                    Sql.execute(
                            work.connection,
                            PostgresWork.PATIENTLY + "; drop function " + journal + "() cascade; alter table " + journal
                                    + " rename to " + keptAs);
                    kept.accept(keptAs);
                }
            }
        }
        return tables;
    }

    @Override
    public void remove() throws SQLException {
        if (raceTable != null || !made.isEmpty()) {
            // Table by table, so that it never waits for one while it holds another.
            for (String journal : made) {
                Sql.execute(
                        work.connection,
                        PostgresWork.PATIENTLY + "; drop function if exists " + journal
                                + "() cascade; drop table if exists " + journal);
            }
            Sql.execute(
                    work.connection, PostgresWork.PATIENTLY + (raceTable == null ? "" : "; drop table " + raceTable));
        }
        made.clear();
        raceTable = null;
    }
}
