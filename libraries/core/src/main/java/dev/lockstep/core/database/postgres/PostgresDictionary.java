package dev.lockstep.core.database.postgres;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.database.Sql;
import dev.lockstep.core.database.Table;
import dev.lockstep.core.database.TableStore;
import dev.lockstep.core.sql.WriteTargets;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/** What PostgreSQL's catalogue says of the tables that an account can read. */
final class PostgresDictionary {
    private static final String RELATIONS = """
            select c.oid, c.relkind,
                   case when pg_table_is_visible(c.oid) then c.relname::text else n.nspname || '.' || c.relname end,
                   format('%I.%I', n.nspname, c.relname), c.relname, c.relhasrules or c.relhassubclass,
                   has_table_privilege(c.oid, 'TRUNCATE'), pg_has_role(c.relowner, 'USAGE'), pg_table_size(c.oid)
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
                   t.typname like 'timestamp%' and a.atttypmod = 0
            from pg_class c join pg_attribute a on a.attrelid = c.oid join pg_type t on t.oid = a.atttypid
            where SCOPE and a.attnum > 0 and not a.attisdropped and a.attgenerated = ''
            order by a.attnum""";

    /** Parent, child, whether changes pass down, and the columns of a foreign key. A partition is a child too. */
    private static final String LINKS = """
            select k.confrelid, k.conrelid, k.confupdtype in ('c', 'n', 'd') or k.confdeltype in ('c', 'n', 'd'),
                   (select attname from pg_attribute where attrelid = k.confrelid and attnum = pair.parent),
                   (select attname from pg_attribute where attrelid = k.conrelid and attnum = pair.child)
            from pg_constraint k, unnest(k.confkey, k.conkey) pair(parent, child) where k.contype = 'f'
            union all select inhparent, inhrelid, true, null, null from pg_inherits""";

    private static final String TRIGGERS =
            "select tgrelid, quote_ident(tgname), tgenabled from pg_trigger where not tgisinternal and tgenabled <> 'D'";
    private static final String ROUTINES = """
            select lower(proname) from pg_proc p
            where oid >= 16384 and provolatile = 'v' and prolang not in (select oid from pg_language where lanname in ('c', 'internal'))""";

    /** Tables whose rows are not in this database, or are closed to the account, and whether the bare name can mean them. */
    private static final String OUT_OF_SIGHT = """
            select lower(n.nspname), lower(c.relname), c.relkind = 'f',
                   pg_table_is_visible(c.oid) or not exists (select from pg_class o where o.relname = c.relname and pg_table_is_visible(o.oid))
            from pg_class c join pg_namespace n on n.oid = c.relnamespace
            where SCOPE and c.relpersistence <> 't' and (c.relkind = 'f'
              or (c.relkind = 'r' and not (has_schema_privilege(n.oid, 'USAGE') and has_table_privilege(c.oid, 'SELECT'))))""";

    /** As {@link ServerCode#read} takes it. A write to a view or a parent can go to any table under it. */
    static final String CODE = """
            with routine as (select oid, proname, prosrc || ' ' || case when prosrc = '' then pg_get_functiondef(oid) else '' end as body from pg_proc where oid >= 16384),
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
     */
    record Relation(
            String name,
            String quoted,
            Set<String> children,
            List<Trigger> triggers,
            boolean truncatable,
            boolean owned) {}

    final List<Table> tables = new ArrayList<>();
    final Map<String, Relation> relations = new HashMap<>();
    final Set<String> views = new HashSet<>();
    final Set<String> routines = new HashSet<>();
    final Map<WriteTargets.Name, String> outOfSight = new HashMap<>();
    long bytes;

    private final Map<String, String> names = new HashMap<>();
    private final List<List<String>> links;

    PostgresDictionary(Connection connection, String scope) throws SQLException {
        List<List<String>> rows = Sql.rows(connection, RELATIONS.replace("SCOPE", scope));
        rows.forEach(row -> names.put(row.get(0), row.get(2)));
        links = Sql.rows(connection, LINKS).stream()
                .filter(link -> names.containsKey(link.get(0)) && names.containsKey(link.get(1)))
                .toList();
        Map<String, List<List<String>>> columns = byOid(Sql.rows(connection, COLUMNS.replace("SCOPE", scope)));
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
            relations.put(
                    row.get(2),
                    new Relation(row.get(2), row.get(3), childNames(below, false), own, yes(row, 6), yes(row, 7)));
            if (row.get(1).equals("r") && columns.containsKey(oid)) {
                tables.add(new Table(
                        row.get(2),
                        row.get(3),
                        columns.get(oid).stream().map(this::column).toList(),
                        childNames(below, true),
                        yes(row, 5) || !own.isEmpty()));
                bytes += Long.parseLong("0" + row.get(8));
            } else {
                views.add(row.get(4).toLowerCase(Locale.ROOT));
            }
        }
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
