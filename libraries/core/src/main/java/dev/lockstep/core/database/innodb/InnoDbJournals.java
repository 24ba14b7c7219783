package dev.lockstep.core.database.innodb;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toCollection;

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
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** Journals on MariaDB and MySQL. One that a cascade can reach, or whose table has no key, begins with a copy of its table. */
final class InnoDbJournals implements Journals {
    private static final String ID = "uuid_short() & " + ((1L << 56) - 1);
    private static final String MINE = "@lockstep_race";
    private static final int NOT_WITH_BINARY_LOG = 1419;

    private final InnoDbWork work;
    private final InnoDbDictionary dictionary;
    private final InnoDbTriggers triggers;
    private final InnoDbJournalReader reader;
    private final String token = Secrets.randomHex(8);
    private final Set<String> madeTables = new LinkedHashSet<>();
    private final Set<String> madeTriggers = new LinkedHashSet<>();
    private boolean forbidden;

    InnoDbJournals(InnoDbWork work, TableReader texts, InnoDbDictionary dictionary, InnoDbTriggers triggers) {
        this.work = work;
        this.dictionary = dictionary;
        this.triggers = triggers;
        this.reader = new InnoDbJournalReader(work, texts, dictionary);
    }

    @Override
    public boolean inOrder() {
        return true;
    }

    @Override
    public boolean blockedByReaders() {
        return true;
    }

    @Override
    public boolean start(Table table) throws SQLException {
        if (forbidden) {
            return false;
        }
        String name = Journals.nameFor(table);
        try (Scope unused = work.impatiently()) {
            // What cannot be dropped is not made.
            work.run("drop table if exists " + name);
            create(table, name);
            work.run("delete from " + name + " where id < 0");
            work.run("insert into " + name + " select * from " + name + " where false");
            trigger(table, "insert", entry(table, "'A'", "new"));
            trigger(table, "update", entry(table, kindOfUpdate(table), "old") + ", " + entry(table, "'A'", "new"));
            trigger(table, "delete", entry(table, "'G'", "old"));
            if (table.key().isEmpty() || !reader.cascadesInto(table).isEmpty()) {
                copy(table, name);
            }
        } catch (SQLException e) {
            forbidden = e.getErrorCode() == NOT_WITH_BINARY_LOG;
            // Half a journal must not be taken for a whole one.
            drop(madeTriggers.stream()
                    .filter(trigger -> trigger.startsWith(name))
                    .toList());
            return false;
        }
        guard(table);
        return true;
    }

    private void guard(Table table) throws SQLException {
        if (table.opaque()) {
            madeTables.add(InnoDbTriggers.SAVED);
        }
        triggers.guard(table.name());
    }

    private void drop(List<String> ownTriggers) throws SQLException {
        for (String trigger : ownTriggers) {
            work.persistently("drop trigger if exists " + trigger);
            madeTriggers.remove(trigger);
        }
    }

    /** With the table's own engine, so that an entry is rolled back just when its change is. */
    private void create(Table table, String name) throws SQLException {
        String create = "create table " + name
                + " (id bigint not null primary key, kind char(1), mine smallint, session bigint, client varchar(320) character set utf8mb4"
                + reader.cascadesInto(table).stream()
                        .map(key -> key.places(table).stream().map(i -> "c" + i).collect(joining(", ")))
                        .filter(list -> !list.isEmpty())
                        .distinct()
                        .map(list -> ", key (" + list + ")")
                        .collect(joining())
                + ") engine = " + dictionary.engines.get(table.name()) + " stats_persistent = 0 ";
        String columns = IntStream.range(0, table.columns().size())
                .mapToObj(i -> table.columns().get(i).quoted() + " as c" + i)
                .collect(joining(", ", "(select ", " from " + table.quoted() + " where false)"));
        try {
            work.run(create + columns);
        } catch (SQLException namesAColumn) {
            // A union has neither the defaults nor the checks of its columns, and types that hold all their values.
            work.run(create + columns + " union all " + columns);
        }
        madeTables.add(name);
    }

    private void trigger(Table table, String event, String entries) throws SQLException {
        String name = Journals.nameFor(table) + "_" + event;
        work.run("create trigger " + name + " after " + event + " on " + table.quoted() + " for each row if "
                + InnoDbWork.UNDOING + " is null then " + InnoDbJournalReader.into(work, table) + " values " + entries
                + "; end if");
        madeTriggers.add(name);
    }

    private String entry(Table table, String kind, String image) {
        return "(" + ID + ", " + kind + ", case cast(" + MINE + " as binary) when '" + token
                + "' then 1 when 'other' then -1 else 0 end, connection_id(), user(), " + columns(table, image) + ")";
    }

    private static String columns(Table table, String of) {
        return table.columns().stream()
                .map(column -> of + "." + column.quoted())
                .collect(joining(", "));
    }

    private String kindOfUpdate(Table table) {
        return dictionary.foreignKeys.stream()
                .filter(key ->
                        key.parent().equals(table.name()) && table.cascadesTo().contains(key.child()))
                .flatMap(key -> key.columns().values().stream())
                .distinct()
                .map(InnoDbDictionary::quote)
                .map(column -> " and cast(old." + column + " as binary) <=> cast(new." + column + " as binary)")
                .collect(joining("", "if(true", ", 'B', 'G')"));
    }

    /** It locks the rows, so whatever the triggers have noted until then is in the copy. */
    private void copy(Table table, String name) throws SQLException {
        work.run("set @lockstep_row = 0");
        work.run("set transaction isolation level repeatable read");
        work.transaction(List.of(
                "start transaction",
                InnoDbJournalReader.into(work, table) + " select @lockstep_row := @lockstep_row + 1, 'C', true, 0, '', "
                        + columns(table, "t") + " from " + table.quoted() + " t use index ()",
                "delete from " + name + " where id >= " + InnoDbJournalReader.SEEDS,
                "commit"));
    }

    /** The variable tells a later race whose an entry was. This one also goes by the id, since a pool can reset a session. */
    @Override
    public void enlist(Connection session, long id) throws SQLException {
        if (reader.sessions.add(id)) {
            Sql.execute(session, "set " + MINE + " = '" + token + "'");
        }
    }

    @Override
    public Scope asAnother(Connection session) throws SQLException {
        Sql.execute(session, "set @lockstep_before = " + MINE + ", " + MINE + " = 'other'");
        return () -> Sql.execute(session, "set " + MINE + " = @lockstep_before");
    }

    @Override
    public Map<Table, List<Entry>> read(Collection<Table> tables) throws SQLException {
        return reader.read(tables);
    }

    @Override
    public void keepAll(Table table) throws SQLException {
        work.run("commit");
        work.run(InnoDbJournalReader.into(work, table) + " select " + ID + ", 'B', true, 0, '', " + columns(table, "t")
                + " from " + table.quoted() + " t");
    }

    @Override
    public void mendTriggers() throws SQLException {
        if (dictionary.journals.contains(InnoDbTriggers.SAVED)) {
            triggers.mend();
        }
    }

    @Override
    public List<Table> adopt(Consumer<String> kept) throws SQLException {
        madeTriggers.addAll(triggers.ofJournals.keySet());
        madeTables.addAll(dictionary.journals);
        Set<String> live = dictionary.journals.stream()
                .filter(name -> madeTriggers.stream().anyMatch(trigger -> trigger.startsWith(name)))
                .collect(toCollection(HashSet::new));
        List<Table> tables = new ArrayList<>();
        for (Table table : dictionary.tables) {
            if (live.remove(Journals.nameFor(table))) {
                tables.add(table);

                Optional<String> objection = triggers.objectionTo(table.name());
                if (objection.isPresent()) {
                    throw new SQLException(table.name() + ": " + objection.get());
                }
                guard(table);
            }
        }
        for (String misfit : live) {
            if (!Sql.rows(work.connection, "select 1 from " + misfit + " where mine > 0 and kind <> 'C' limit 1")
                    .isEmpty()) {
                String name = "lockstep_kept_" + token + misfit.substring(PREFIX.length());
                work.run("rename table " + misfit + " to " + name);
                kept.accept(name);
            }
        }
        return tables;
    }

    @Override
    public void remove() throws SQLException {
        triggers.unguard();
        drop(List.copyOf(madeTriggers));
        if (!madeTables.isEmpty()) {
            work.persistently("drop table if exists " + String.join(", ", madeTables));
        }

        madeTables.clear();
    }
}
