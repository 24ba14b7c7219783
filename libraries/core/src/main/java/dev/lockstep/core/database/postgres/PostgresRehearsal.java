package dev.lockstep.core.database.postgres;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.database.Sql;
import dev.lockstep.core.database.Table;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Finds out, before a table is written, whether it could be put back. It only reads. */
record PostgresRehearsal(PostgresWork work) {
    /**
     * For the relations in OIDS: what can be in the way, and a query that gives a row if it is. A row need not pass what came
     * after it, or what goes by the clock.
     */
    private static final String TRIALS = """
            select format('a row of %s breaks its constraint %s, and could not be inserted again', conrelid::regclass, conname),
              format('select from only %s where not (%s)', conrelid::regclass, pg_get_expr(conbin, conrelid))
            from pg_constraint where conrelid in OIDS and contype = 'c'
            union all select format('a row of %s breaks its constraint %s, and could not be inserted again', conrelid::regclass, conname),
              format('select from only %s where %I is not distinct from null', conrelid::regclass, attname)
            from pg_constraint join pg_attribute on attrelid = conrelid and attnum = conkey[1] where conrelid in OIDS and contype = 'n' and not convalidated
            union all select format('a row of %s breaks its foreign key %s, and could not be inserted again', conrelid::regclass, conname),
              (select format('select from only %s c where %s and not exists (select from %s p where %s)', conrelid::regclass,
                 string_agg(format('c.%I is not null', c.attname), ' and '), confrelid::regclass, string_agg(format('p.%I = c.%I', p.attname, c.attname), ' and '))
               from unnest(conkey, confkey) pair (child, parent), pg_attribute c, pg_attribute p
               where c.attrelid = conrelid and c.attnum = child and p.attrelid = confrelid and p.attnum = parent)
            from pg_constraint where conrelid in OIDS and contype = 'f' and conparentid = 0 and not REPLICA and has_table_privilege(confrelid, 'SELECT')
            union all select format('%s refers to %s, and this account cannot read it. Grant SELECT, INSERT, UPDATE and DELETE on it', conrelid::regclass, confrelid::regclass), 'select'
            from pg_constraint where confrelid in OIDS and conrelid not in OIDS
            union all select format('the rule %s of %s would act. ADVICE', rulename, ev_class::regclass), 'select'
            from pg_rewrite where ev_class in OIDS and ev_enabled not in ('D', case when REPLICA then 'O' else 'R' end)
            union all select format('this account lacks %s on %s', privilege, oid::regclass), 'select'
            from pg_class, unnest('{INSERT,UPDATE,DELETE}'::text[]) privilege where oid in OIDS and not has_table_privilege(oid, privilege)""";

    private static final String AS_REPLICA =
            "an administrator run: GRANT SET ON PARAMETER session_replication_role TO the account";

    /** The tables that refer to it count too, since they are filled again with it. */
    Optional<String> objectionTo(Table table) throws SQLException {
        List<PostgresDictionary.Relation> relations = work.dictionary.withChildren(List.of(table.name()));
        for (PostgresDictionary.Relation relation : relations) {
            if (!relation.owned() && !work.toSwitchOff(relation).isEmpty()) {
                return Optional.of("the triggers of " + relation.name()
                        + " would fire. Connect as the table's owner, or have " + AS_REPLICA);
            }
        }
        for (List<String> trial : Sql.rows(
                work.connection,
                TRIALS.replace("REPLICA", String.valueOf(work.replica))
                        .replace("ADVICE", "Have " + AS_REPLICA)
                        .replace(
                                "OIDS",
                                relations.stream()
                                        .map(PostgresDictionary.Relation::oid)
                                        .collect(joining(", ", "(", ")"))))) {
            if (trial.get(1).equals("select") || gives(trial.get(1))) {
                return Optional.of(trial.get(0));
            }
        }
        return Optional.empty();
    }

    /** Casts every value to the text that the client has of it, and back. */
    Optional<String> run(Table table) {
        List<String> types = work.dictionary.relation(table.name()).types();
        try {
            return gives("select from only " + table.quoted() + " where row(" + PostgresWork.columns(table)
                            + ")::text <> row("
                            + IntStream.range(0, types.size())
                                    .mapToObj(i -> table.columns().get(i).quoted() + "::text::" + types.get(i))
                                    .collect(joining(", "))
                            + ")::text")
                    ? Optional.of("some of its values change on their way through the client")
                    : Optional.empty();
        } catch (SQLException e) {
            return Optional.of("a trial of that failed: " + e.getMessage());
        }
    }

    private boolean gives(String query) throws SQLException {
        try (Statement statement = work.connection.createStatement()) {
            statement.setEscapeProcessing(false);
            statement.execute(PostgresWork.PATIENTLY + "; " + query + " limit 1");
            statement.getMoreResults();
            return statement.getResultSet().next();
        }
    }
}
