package dev.lockstep.core.database.postgres;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.database.Journals;
import dev.lockstep.core.database.Sql;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.database.TableStore;
import dev.lockstep.core.sql.WriteTargets;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** What PostgreSQL's catalogue says of the tables that an account can read. */
final class PostgresDictionary {
    private static final String RELATIONS = """
            select c.oid, c.relkind,
                   case when pg_table_is_visible(c.oid) then c.relname::text else n.nspname || '.' || c.relname end,
                   format('%I.%I', n.nspname, c.relname), c.relname, c.relhasrules or c.relhassubclass,
                   has_table_privilege(c.oid, 'TRUNCATE'), pg_has_role(c.relowner, 'USAGE'), quote_ident(n.nspname)
            from pg_class c join pg_namespace n on n.oid = c.relnamespace
            where SCOPE and c.relkind in ('r', 'p', 'v', 'f') and c.relpersistence <> 't'
              and has_schema_privilege(n.oid, 'USAGE') and has_table_privilege(c.oid, 'SELECT')
            order by 3""";
    private static final String COLUMNS = """
            select a.attrelid, a.attname, quote_ident(a.attname), t.typcategory, t.typname,
                   a.attidentity <> '' or exists (select from pg_attrdef d where d.adrelid = a.attrelid
                       and d.adnum = a.attnum and pg_get_expr(d.adbin, d.adrelid) like 'nextval(%'),
                   exists (select from pg_index i where i.indrelid = a.attrelid and i.indisunique
                       and a.attnum = any (i.indkey)),
                   t.typname like 'timestamp%' and a.atttypmod = 0, format_type(a.atttypid, a.atttypmod), a.attidentity = 'a'
            from pg_class c join pg_attribute a on a.attrelid = c.oid join pg_type t on t.oid = a.atttypid
            where SCOPE and a.attnum > 0 and not a.attisdropped and a.attgenerated = ''
            order by a.attnum""";

    /** A column of a unique index, and whether the index tells all rows apart at all times. Primary keys come first. */
    private static final String UNIQUES = """
            select i.indrelid, i.indexrelid, a.attname, i.indimmediate and a.attnotnull and a.attgenerated = ''
            from pg_class c join pg_index i on i.indrelid = c.oid
              join pg_attribute a on a.attrelid = c.oid and a.attnum = any (i.indkey[0:i.indnkeyatts - 1])
            where SCOPE and i.indisunique and i.indisvalid and i.indpred is null and i.indexprs is null
            order by i.indisprimary desc, 2""";

    /** Parent, child, whether changes pass down, and the columns of a foreign key. A partition is a child too. */
    private static final String LINKS = """
            select k.confrelid, k.conrelid, k.confupdtype in ('c', 'n', 'd') or k.confdeltype in ('c', 'n', 'd'),
                   (select attname from pg_attribute where attrelid = k.confrelid and attnum = pair.parent),
                   (select attname from pg_attribute where attrelid = k.conrelid and attnum = pair.child)
            from pg_constraint k, unnest(k.confkey, k.conkey) pair(parent, child) where k.contype = 'f'
            union all select inhparent, inhrelid, true, null, null from pg_inherits""";

    private static final String TRIGGERS =
            "select tgrelid, quote_ident(tgname), tgenabled from pg_trigger where not tgisinternal and tgenabled <> 'D' and tgname not like '"
                    + Journals.PREFIX + "%'";
    private static final String ROUTINES = """
            select lower(proname) from pg_proc p
            where oid >= 16384 and proname not like 'lockstep_undo%' and provolatile = 'v' and prolang not in (select oid from pg_language where lanname in ('c', 'internal'))""";

    /** Tables whose rows are not in this database, or are closed to the account, and whether the bare name can mean them. */
    private static final String OUT_OF_SIGHT = """
            select lower(n.nspname), lower(c.relname), c.relkind = 'f',
                   pg_table_is_visible(c.oid) or not exists (select from pg_class o where o.relname = c.relname and pg_table_is_visible(o.oid))
            from pg_class c join pg_namespace n on n.oid = c.relnamespace
            where SCOPE and c.relpersistence <> 't' and (c.relkind = 'f'
              or (c.relkind = 'r' and not (has_schema_privilege(n.oid, 'USAGE') and has_table_privilege(c.oid, 'SELECT'))))""";

    /** As {@link ServerCode#read} takes it. A routine in C can execute anything. A write to a view or a parent can go to any table under it. */
    static final String CODE = """
            with routine as (select oid, proname, prosrc || ' ' || case when prosrc = '' then pg_get_functiondef(oid) when probin <> '' then 'execute' else '' end as body
                from pg_proc where oid >= 16384 and proname not like 'lockstep_undo%'),
            passed (action, parent, child) as (
                select case when confdeltype in ('c', 'n', 'd') then 'DELETED_FROM' else 'WRITTEN' end, confrelid, conrelid from pg_constraint
                where contype = 'f' and (confupdtype in ('c', 'n', 'd') or confdeltype in ('c', 'n', 'd'))
                union all select 'WRITTEN', inhparent, inhrelid from pg_inherits
                union all select 'WRITTEN', r.ev_class, d.refobjid from pg_rewrite r join pg_depend d on d.objid = r.oid
                where d.classid = 'pg_rewrite'::regclass and d.refclassid = 'pg_class'::regclass and r.ev_class >= 16384)
            select 'CALLED', '', proname::text, '', body from routine
            union all select 'WRITTEN', '', c.relname::text, '', r.body
            from pg_trigger t join pg_class c on c.oid = t.tgrelid join routine r on r.oid = t.tgfoid where t.tgenabled <> 'D'
            union all select action, '', p.relname::text, '', format('delete from %s.%I', c.relnamespace::regnamespace, c.relname)
            from passed join pg_class p on p.oid = parent join pg_class c on c.oid = child""";

    /**
     * A trigger.
     *
     * @param firing O as usual, A always, or R on a replica only
     */
    record Trigger(String quoted, String firing) {}

    /**
     * A table, or the parent of partitions, as a restore needs it.
     *
     * @param children the names of those that must be truncated with it
     * @param types those of its columns, as a cast names them
     * @param fixed the names of the columns that no UPDATE may set
     */
    record Relation(
            String name,
            String quoted,
            Set<String> children,
            List<Trigger> triggers,
            boolean truncatable,
            boolean owned,
            String oid,
            String schema,
            List<String> types,
            Set<String> fixed) {}

    final List<Table> tables = new ArrayList<>();
    final Map<String, Relation> relations = new HashMap<>();
    final Set<String> views = new HashSet<>();
    final Set<String> routines = new HashSet<>();
    final Map<WriteTargets.Name, String> outOfSight = new HashMap<>();
    /** The qualified names of the journals that an earlier race has left. */
    final List<String> journals = new ArrayList<>();

    private final Map<String, String> names = new HashMap<>();
    private final List<List<String>> links;

    PostgresDictionary(Connection connection, String scope) throws SQLException {
        List<List<String>> rows = Sql.rows(connection, RELATIONS.replace("SCOPE", scope));
        rows.stream().filter(row -> row.get(4).startsWith(Journals.PREFIX)).forEach(row -> journals.add(row.get(3)));
        rows.removeIf(row -> row.get(4).startsWith(Journals.PREFIX));
        rows.forEach(row -> names.put(row.get(0), row.get(2)));
        links = Sql.rows(connection, LINKS).stream()
                .filter(link -> names.containsKey(link.get(0)) && names.containsKey(link.get(1)))
                .toList();
        Map<String, List<List<String>>> columns = byOid(Sql.rows(connection, COLUMNS.replace("SCOPE", scope)));
        Map<String, List<List<String>>> uniques = byOid(Sql.rows(connection, UNIQUES.replace("SCOPE", scope)));
        Map<String, List<List<String>>> triggers = byOid(Sql.rows(connection, TRIGGERS));
        Map<String, List<List<String>>> children = byOid(links);
        Sql.rows(connection, ROUTINES).forEach(row -> routines.add(row.get(0)));
        for (List<String> row : Sql.rows(connection, OUT_OF_SIGHT.replace("SCOPE", scope))) {
            String why = yes(row, 2)
                    ? "a foreign table, whose rows Lockstep could neither compare nor put back"
                    : TableStore.UNREADABLE;
            outOfSight.put(new WriteTargets.Name(row.get(0), row.get(1)), why);
            outOfSight.put(new WriteTargets.Name(yes(row, 3) ? "" : row.get(0), row.get(1)), why);
        }
        for (List<String> row : rows) {
            String oid = row.get(0);
            List<List<String>> below = children.getOrDefault(oid, List.of());
            List<Trigger> own = triggers.getOrDefault(oid, List.of()).stream()
                    .map(trigger -> new Trigger(trigger.get(1), trigger.get(2)))
                    .toList();
            List<List<String>> written = columns.getOrDefault(oid, List.of());
            Collection<List<List<String>>> indexes = uniques.getOrDefault(oid, List.of()).stream()
                    .collect(groupingBy(column -> column.get(1), LinkedHashMap::new, Collectors.toList()))
                    .values();
            relations.put(
                    row.get(2),
                    new Relation(
                            row.get(2),
                            row.get(3),
                            childNames(below, false),
                            own,
                            yes(row, 6),
                            yes(row, 7),
                            oid,
                            row.get(8),
                            written.stream().map(column -> column.get(8)).toList(),
                            written.stream()
                                    .filter(column -> yes(column, 9))
                                    .map(column -> column.get(1))
                                    .collect(toSet())));
            if (row.get(1).equals("r") && columns.containsKey(oid)) {
                tables.add(new Table(
                        row.get(2),
                        row.get(3),
                        columns.get(oid).stream().map(this::column).toList(),
                        childNames(below, true),
                        yes(row, 5) || !own.isEmpty(),
                        key(written, indexes),
                        indexes.stream()
                                .map(index -> index.stream()
                                        .map(column -> column.get(2).toLowerCase(Locale.ROOT))
                                        .collect(toSet()))
                                .toList()));

            } else {
                views.add(row.get(4).toLowerCase(Locale.ROOT));
            }
        }
    }

    private static List<Integer> key(List<List<String>> columns, Collection<List<List<String>>> indexes) {
        List<String> all = columns.stream().map(column -> column.get(1)).toList();
        return indexes.stream()
                .filter(index -> index.stream().allMatch(column -> yes(column, 3)))
                .findFirst()
                .orElse(List.of())
                .stream()
                .map(column -> all.indexOf(column.get(2)))
                .toList();
    }

    Relation relation(String name) {
        return requireNonNull(relations.get(name));
    }

    /** With all that must be truncated with them. */
    List<Relation> withChildren(Collection<String> parents) {
        Set<String> reached = new LinkedHashSet<>();
        for (Deque<String> open = new ArrayDeque<>(parents); !open.isEmpty(); ) {
            String name = open.remove();
            if (reached.add(name)) {
                open.addAll(relation(name).children());
            }
        }
        return reached.stream().map(this::relation).toList();
    }

    private Set<String> childNames(List<List<String>> below, boolean cascadingOnly) {
        return below.stream()
                .filter(link -> !cascadingOnly || yes(link, 2))
                .map(link -> requireNonNull(names.get(link.get(1))))
                .collect(toSet());
    }

    private Table.Column column(List<String> row) {
        Table.Type type = row.get(4).matches("oid|lo")
                ? Table.Type.LARGE_OBJECT
                : row.get(3).equals("N") ? Table.Type.NUMBER : yes(row, 7) ? Table.Type.WHOLE_SECONDS : Table.Type.TEXT;
        Table.Reference referent = links.stream()
                .filter(link -> link.get(1).equals(row.get(0)) && link.get(4).equals(row.get(1)))
                .map(link -> new Table.Reference(requireNonNull(names.get(link.get(0))), link.get(3)))
                .findFirst()
                .orElse(null);
        return new Table.Column(
                row.get(1), row.get(2), type, yes(row, 6) ? Table.Role.KEY : Table.Role.PLAIN, yes(row, 5), referent);
    }

    static Map<String, List<List<String>>> byOid(List<List<String>> rows) {
        return rows.stream().collect(groupingBy(row -> row.get(0)));
    }

    static boolean yes(List<String> row, int column) {
        return row.get(column).startsWith("t");
    }
}
