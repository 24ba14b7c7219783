package dev.lockstep.core.database.innodb;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import dev.lockstep.core.database.SchemaModel;
import dev.lockstep.core.database.Table;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Reads the {@link SchemaModel} of one MariaDB or MySQL database. */
final class InnoDbSchemaReader {

    private final InnoDbDictionary dictionary;
    private final Map<String, List<List<String>>> columns;
    private final Map<String, List<List<String>>> indexes;
    private final Map<String, List<List<String>>> references;

    InnoDbSchemaReader(InnoDbDictionary dictionary) throws SQLException {
        this.dictionary = dictionary;
        this.columns = dictionary.byTable(
                "table_name, column_name, data_type, extra, concat_ws(' , ', column_default, generation_expression, extra), ordinal_position - 1",
                "columns where table_schema = ?");
        this.indexes = dictionary.byTable(
                "table_name, column_name, index_name", "statistics where table_schema = ? order by seq_in_index");
        this.references = dictionary.byTable(
                "referenced_table_name, table_name, referenced_column_name",
                "key_column_usage where table_schema = ? and referenced_table_schema = table_schema");
    }

    SchemaModel read(String database) throws SQLException {
        List<SchemaModel.Relation> relations = new ArrayList<>();
        for (List<String> row : dictionary.rows(
                "table_name, table_type = 'BASE TABLE' and engine = 'InnoDB'", "tables where table_schema = ?")) {
            relations.add(relation(database, row.get(0), row.get(1).equals("1")));
        }
        return new SchemaModel(SchemaModel.Engine.INNODB, relations, dictionary.routines, false);
    }

    private SchemaModel.Relation relation(String database, String name, boolean innoDb) {
        Optional<Table> table = dictionary.tables.stream()
                .filter(known -> known.name().equals(name))
                .findFirst();
        List<List<String>> own = columns.getOrDefault(name, List.of());
        List<List<String>> indexed = indexes.getOrDefault(name, List.of());
        return new SchemaModel.Relation(
                InnoDbDictionary.lower(database),
                InnoDbDictionary.lower(name),
                table.map(Table::quoted).orElse(""),
                innoDb && table.isPresent(),
                table.map(Table::opaque).orElse(true),
                indexed.stream()
                        .filter(index -> index.get(2).equals("PRIMARY"))
                        .flatMap(index ->
                                own.stream().filter(column -> column.get(1).equals(index.get(1))))
                        .map(column -> keyColumn(
                                column, own.stream().noneMatch(any -> any.get(3).matches("(?i).*invisible.*"))))
                        .toList(),
                indexed.stream()
                        .map(index -> InnoDbDictionary.lower(index.get(1)))
                        .collect(toSet()),
                indexed.stream().anyMatch(index -> index.get(1).isEmpty())
                        || own.stream().anyMatch(column -> column.get(3).matches("(?i).*(generated|on update).*")),
                own.stream().map(column -> column.get(4)).collect(joining(" , ")),
                references.getOrDefault(name, List.of()).stream()
                        .map(link -> new SchemaModel.Child(
                                InnoDbDictionary.lower(link.get(1)),
                                Set.of(InnoDbDictionary.lower(link.get(2))),
                                table.map(parent -> parent.cascadesTo().contains(link.get(1)))
                                        .orElse(true)))
                        .toList());
    }

    private static SchemaModel.KeyColumn keyColumn(List<String> column, boolean allVisible) {
        return new SchemaModel.KeyColumn(
                InnoDbDictionary.lower(column.get(1)),
                InnoDbDictionary.quote(column.get(1)),
                column.get(2).matches("(tiny|small|medium|big)?int")
                        ? SchemaModel.KeyType.INTEGER
                        : column.get(2).matches("(var)?char|uuid")
                                ? SchemaModel.KeyType.TEXT
                                : SchemaModel.KeyType.OTHER,
                allVisible ? Integer.parseInt(column.get(5)) : -1);
    }
}
