package dev.lockstep.core.database.postgres;

import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.database.SchemaModel;
import dev.lockstep.core.database.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Reads the {@link SchemaModel} of the PostgreSQL tables within a scope, which is a condition on pg_class as c. */
final class PostgresSchemaReader {

    private static final String RELATIONS = """
            select c.oid, lower(n.nspname), lower(c.relname), format('%I.%I', n.nspname, c.relname),
              c.relkind = 'r' and not (c.relhasrules or c.relhassubclass or c.relrowsecurity)
                and not exists (select from pg_inherits where inhrelid = c.oid),
              exists (select from pg_trigger where tgrelid = c.oid and (tgdeferrable or not tgisinternal)
                and tgname not like 'lockstep_undo%'),
              exists (select from pg_attribute where attrelid = c.oid and attgenerated <> ''),
              (select lower(string_agg(pg_get_indexdef(indexrelid), ' ')) from pg_index where indrelid = c.oid),
              concat_ws(' , ', (select string_agg(pg_get_expr(adbin, adrelid), ' , ') from pg_attrdef where adrelid = c.oid),
                (select string_agg(pg_get_constraintdef(oid), ' ') from pg_constraint where conrelid = c.oid and contype = 'c'),
                (select string_agg(typdefault, ' , ') from pg_attribute join pg_type t on t.oid = atttypid where attrelid = c.oid),
                       (select min('identity') from pg_attribute where attrelid = c.oid and attidentity <> '')),
                   (select lower(string_agg(pg_get_indexdef(indexrelid), ' ')) from pg_index where indrelid = c.oid and (indisunique or indisexclusion))
            from pg_class c join pg_namespace n on n.oid = c.relnamespace
            where SCOPE and c.relkind in ('r', 'p', 'v', 'm', 'f', 'S') and c.relpersistence <> 't'""";

    private static final String KEYS = """
            select c.oid, lower(a.attname), quote_ident(a.attname),
              case when (select count(*) from pg_attribute where attrelid = c.oid and lower(attname) = lower(a.attname)) = 1 then t.typname end,
                   (select count(*) from pg_attribute where attrelid = c.oid and attnum between 1 and a.attnum - 1 and not attisdropped)
            from pg_class c join pg_index i on i.indrelid = c.oid and i.indisprimary
              join pg_attribute a on a.attrelid = c.oid and a.attnum = any (i.indkey) join pg_type t on t.oid = a.atttypid
            where SCOPE and has_schema_privilege(c.relnamespace, 'USAGE') and has_table_privilege(c.oid, 'SELECT')
            order by a.attnum""";

    private static final String CHILDREN = """
            select c.oid, lower(child.relname), lower(a.attname), k.confupdtype in ('c', 'n', 'd') or k.confdeltype in ('c', 'n', 'd')
            from pg_constraint k join pg_class c on c.oid = k.confrelid join pg_class child on child.oid = k.conrelid
              join pg_attribute a on a.attrelid = c.oid and a.attnum = any (k.confkey)
            where k.contype = 'f' and SCOPE""";

    /** Functions in C are those of extensions, which work on their arguments. */
    private static final String ROUTINES = """
            select lower(proname), exists (select from pg_depend d where d.refclassid = 'pg_proc'::regclass and d.refobjid = p.oid
              and (d.classid in ('pg_operator'::regclass, 'pg_cast'::regclass, 'pg_type'::regclass)
                or (d.classid = 'pg_constraint'::regclass and d.objid in (select oid from pg_constraint where contypid <> 0))))
              and not exists (select from pg_depend e where e.classid = 'pg_proc'::regclass and e.objid = p.oid and e.deptype = 'e')
            from pg_proc p
            where oid >= 16384 and prolang not in (select oid from pg_language where lanname in ('c', 'internal'))""";

    private PostgresSchemaReader() {}

    static SchemaModel read(Connection connection, String scope) throws SQLException {
        Map<String, List<List<String>>> keys =
                PostgresDictionary.byOid(Sql.rows(connection, KEYS.replace("SCOPE", scope)));
        Map<String, List<List<String>>> children =
                PostgresDictionary.byOid(Sql.rows(connection, CHILDREN.replace("SCOPE", scope)));
        List<SchemaModel.Relation> relations = new ArrayList<>();
        for (List<String> row : Sql.rows(connection, RELATIONS.replace("SCOPE", scope))) {

            relations.add(new SchemaModel.Relation(
                    row.get(1),
                    row.get(2),
                    row.get(3),
                    PostgresDictionary.yes(row, 4),
                    PostgresDictionary.yes(row, 5),
                    keys.getOrDefault(row.get(0), List.of()).stream()
                            .map(PostgresSchemaReader::keyColumn)
                            .toList(),
                    Set.copyOf(Arrays.asList(withoutNames(row.get(9)).split("[^\\p{L}\\p{N}_$]+", -1))),
                    PostgresDictionary.yes(row, 6),
                    row.get(8) + " , " + withoutNames(row.get(7)),
                    children.getOrDefault(row.get(0), List.of()).stream()
                            .map(link -> new SchemaModel.Child(
                                    link.get(1), Set.of(link.get(2)), PostgresDictionary.yes(link, 3)))
                            .toList()));
        }
        List<List<String>> routines = Sql.rows(connection, ROUTINES);
        return new SchemaModel(
                SchemaModel.Engine.POSTGRES,
                relations,
                routines.stream().map(routine -> routine.get(0)).collect(toSet()),
                routines.stream().anyMatch(routine -> PostgresDictionary.yes(routine, 1)));
    }

    /** What stands before "using" names an index and its table. */
    private static String withoutNames(String indexes) {
        return indexes.replaceAll("create (unique )?index .*? using \\w+|\\b(include|with)(?= \\()", ",");
    }

    private static SchemaModel.KeyColumn keyColumn(List<String> column) {
        return new SchemaModel.KeyColumn(
                column.get(1),
                column.get(2),
                column.get(3).matches("int[248]")
                        ? SchemaModel.KeyType.INTEGER
                        : column.get(3).matches("text|varchar|uuid")
                                ? SchemaModel.KeyType.TEXT
                                : SchemaModel.KeyType.OTHER,
                Integer.parseInt(column.get(4)));
    }
}
