package dev.lockstep.core.conflict;

import dev.lockstep.core.database.SchemaModel;
import dev.lockstep.core.sql.SqlDescription;
import dev.lockstep.core.sql.StatementCache;
import dev.lockstep.core.sql.Token;
import java.util.Set;
import java.util.regex.Pattern;
import net.sf.jsqlparser.parser.CCJSqlParserUtil;
import net.sf.jsqlparser.parser.ParseException;
import net.sf.jsqlparser.statement.Statement;

/** Works out the {@link AccessSet} of statements in one database, and remembers it. Several threads can ask. */
public final class AccessAnalyzer {

    /** The parser's time grows steeply with these. */
    private static final int LONGEST = 50_000;

    private static final int DEEPEST = 8;

    private static final Set<String> DATA_VERBS =
            Set.of("select", "insert", "update", "delete", "replace", "merge", "with", "values");

    /** The parser lacks some of these clauses, and they say the same of every table. */
    private static final Pattern LAST_LOCK_CLAUSE = Pattern.compile(
            "(?i)\\s(for\\s+(no\\s+key\\s+|key\\s+)?(update|share)(\\s+of\\s+\\w+(\\s*,\\s*\\w+)*)?|lock\\s+in\\s+share\\s+mode)"
                    + "(\\s+(nowait|skip\\s+locked|wait\\s+\\d+))?\\s*$");

    private static final Pattern PLAIN_BEGIN = Pattern.compile("begin( work| transaction)?|start transaction");
    private static final Pattern LOCK_TIMEOUT = Pattern.compile(
            "set( local| session)? (innodb_lock_wait_timeout|lock_timeout) (=|to) [\\w']+|show lock_timeout");

    /** Signs that reach beyond the statement, or that the driver replaces. */
    private static final Set<String> FOREIGN_SIGNS = Set.of("@", "$", "{", ";", "\\");

    private final SchemaModel schemaModel;
    private final Relations relations;
    private final StatementCache<AccessSet> known = new StatementCache<>();

    public AccessAnalyzer(SchemaModel schemaModel) {
        this.schemaModel = schemaModel;
        this.relations = new Relations(schemaModel);
    }

    public SchemaModel schemaModel() {
        return schemaModel;
    }

    AccessSet read(String sql) {
        return known.get(sql, text -> analyse(SqlDescription.of(text.strip().replaceFirst(";$", ""))));
    }

    /** A statement that is not understood, with the table that makes it so, if one does. */
    String explain(String sql) {
        SqlDescription words = SqlDescription.of(sql);
        return schemaModel.relations().stream()
                .filter(relation -> (relation.triggers() || !relation.plain()) && words.hasAny(Set.of(relation.name())))
                .findFirst()
                .map(relation ->
                        sql + " (" + relation.name() + (relation.plain() ? " has a trigger)" : " is no plain table)"))
                .orElse(sql);
    }

    private AccessSet analyse(SqlDescription sql) {
        boolean data = DATA_VERBS.contains(sql.verb());
        if (sql.ambiguous() || sql.hasAny(FOREIGN_SIGNS)) {
            return data && !sql.mayBeSeveral() && !sql.mayName("set_config") ? AccessSet.UNKNOWN : AccessSet.ANYTHING;
        }
        if (!data) {
            return AccessSet.of(control(sql));
        }
        if (sql.words().contains("set_config") || (sql.verb().equals("select") && sql.says("into"))) {
            return AccessSet.ANYTHING;
        }
        int nesting = sql.clauses().nesting();
        if (schemaModel.hiddenCode()
                || sql.text().length() > LONGEST
                || nesting > DEEPEST
                || sql.hasAny(schemaModel.routines())
                || sql.hasAny(Builtins.SYSTEM_COLUMNS)) {
            return AccessSet.UNKNOWN;
        }
        try {
            return new ParsedStatement(relations, sql, parse(forParser(sql), nesting <= DEEPEST / 2)).accessSet();
        } catch (ParseException | RuntimeException | StackOverflowError notUnderstood) {
            return AccessSet.UNKNOWN;
        }
    }

    /** The parser would count pgjdbc's {@code ??} among the parameters, so an operator of the same rank stands in for it. */
    private static String forParser(SqlDescription sql) {
        String code = sql.replacing(token ->
                token.kind() == Token.Kind.COMMENT ? " " : token.text().startsWith("??") ? " @> " : token.text());
        return LAST_LOCK_CLAUSE.matcher(code).replaceFirst("");
    }

    private static AccessSet.Kind control(SqlDescription sql) {
        return switch (sql.control()) {
            case BEGIN -> sql.matches(PLAIN_BEGIN) ? AccessSet.Kind.BEGIN : AccessSet.Kind.ANYTHING;
            case SAVEPOINT -> AccessSet.Kind.OWN_SESSION;
            case ROLLBACK_TO_SAVEPOINT -> AccessSet.Kind.BACK_TO_SAVEPOINT;
            case COMMIT, ROLLBACK, NONE ->
                sql.matches(LOCK_TIMEOUT) ? AccessSet.Kind.OWN_SESSION : AccessSet.Kind.ANYTHING;
        };
    }

    private static Statement parse(String sql, boolean shallow) throws ParseException {
        try {
            return CCJSqlParserUtil.newParser(sql)
                    .withAllowComplexParsing(false)
                    .Statement();
        } catch (ParseException e) {
            if (!shallow) {
                throw e;
            }
            return CCJSqlParserUtil.newParser(sql).withAllowComplexParsing(true).Statement();
        }
    }
}
