package dev.lockstep.service.model;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.core.database.SqlError;
import dev.lockstep.core.login.Login;
import dev.lockstep.core.text.Text;
import dev.lockstep.home.Directories;
import dev.lockstep.home.Secrets;
import dev.lockstep.scenario.SqlText;
import dev.lockstep.service.database.Server;
import dev.lockstep.service.mapping.Entities;
import dev.lockstep.service.transaction.CauseChain;
import dev.lockstep.settings.InputException;
import java.io.IOException;
import java.io.Reader;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.flywaydb.core.Flyway;
import org.flywaydb.core.api.FlywayException;
import org.flywaydb.core.api.ResourceProvider;
import org.flywaydb.core.api.resource.LoadableResource;
import org.jspecify.annotations.Nullable;

/** An application's Flyway directory, or one file of SQL, from which a sandbox gets its tables. */
final class Migrations implements Entities.TableMaker {

    private static final String HISTORY = "lockstep_migrations";

    private final Path source;
    private final Server server;
    private final Map<Path, String> scripts = new TreeMap<>();
    private final MigrationText text;

    Migrations(Path source, Server server) {
        this.source = source;
        this.server = server;
        try {
            for (Path file : Files.isDirectory(source) ? Directories.list(source.toRealPath()) : List.of(source)) {
                if (file.equals(source) ? Files.isRegularFile(file) : isMigration(file)) {
                    scripts.put(file, new String(Files.readAllBytes(file), UTF_8));
                }
            }
        } catch (IOException e) {
            throw new InputException("--migrations " + source + " cannot be read: " + e);
        }
        if (scripts.isEmpty()) {
            throw new InputException("--migrations " + source
                    + " has no Flyway migration, such as V1__tables.sql. Name their directory, or one file of SQL.");
        }
        this.text = new MigrationText(scripts.values());
    }

    /** Those in a directory that is named after another product are for that one. */
    private boolean isMigration(Path file) {
        String directory = String.valueOf(requireNonNull(file.getParent()).getFileName());
        String others = "h2|hsqldb|derby|sqlite|oracle|sqlserver|db2|"
                + (server.dialect().scheme().equals("postgresql") ? "mysql|mariadb" : "postgres(ql)?");
        return file.getFileName().toString().matches("([VB].+|R)__.*\\.sql")
                && (source.endsWith(directory) || !directory.matches(others));
    }

    /** Changes when a script does, and not when they move. */
    String describe() {
        return source.getFileName() + " (" + Text.count(scripts.size(), "file") + ", "
                + Secrets.fingerprint(String.join("\0", scripts.values())).substring(0, 8) + ")";
    }

    List<String> notes(ClassSources classes) {
        List<String> notes = new ArrayList<>();
        if (!text.schemas.isEmpty() || text.anyLeftOut()) {
            notes.add("The migrations ran inside the sandbox"
                    + (text.schemas.isEmpty() ? "" : ", in place of " + Text.list(List.copyOf(text.schemas)))
                    + (text.anyLeftOut() ? ", without their statements on schemas, accounts and rights." : "."));
        }
        if (scripts.values().stream()
                .map(SqlText::code)
                .anyMatch(Pattern.compile("(?im)(^|;)\\s*insert\\s").asPredicate())) {
            notes.add("The rows that the migrations insert were removed: a scenario starts from its given rows alone.");
        }
        if (classes.ownClasses().stream().anyMatch(name -> name.matches("(.*\\.)?V\\d\\w*__\\w+"))) {
            notes.add("The migrations that are written in Java were not run.");
        }
        return notes;
    }

    /** One at a time, because two sandboxes can want the same extension. */
    @Override
    public synchronized void make(String schema) {
        Login login = server.asScenarios();
        try {
            Flyway.configure(getClass().getClassLoader())
                    .dataSource(login.driverUrl(), login.user().isEmpty() ? null : login.user(), login.password())
                    .initSql(server.dialect().sessions().schemaSql(schema))
                    .defaultSchema(schema)
                    .createSchemas(false)
                    // On MySQL a new schema has Lockstep's mark in it.
                    .baselineOnMigrate(true)
                    .baselineVersion("0")
                    .table(HISTORY)
                    .placeholderReplacement(false)
                    .mixed(true)
                    .resourceProvider(new Scripts())
                    .javaMigrationClassProvider(List::of)
                    .configuration(Map.of("flyway.postgresql.transactional.lock", "false"))
                    .load()
                    .migrate();
        } catch (FlywayException e) {
            throw explain(e);
        }
        try (Connection connection = login.connect()) {
            server.dialect().schemas().dropTables(connection, List.of(schema + "." + HISTORY));
        } catch (SQLException e) {
            throw DatabaseException.during("running the migrations", e);
        }
    }

    private RuntimeException explain(FlywayException failure) {
        CauseChain chain = new CauseChain(failure, server.dialect());
        if (chain.sqlError() == SqlError.UNAVAILABLE) {
            return new DatabaseException("the database failed during the migrations: " + chain.message(), failure);
        }
        Matcher place = Pattern.compile("(?s)Location\\s*: (.+?) \\(.*?Line\\s*: (\\d+)")
                .matcher(String.valueOf(failure.getMessage()));
        return new InputException("--migrations: "
                + (place.find()
                        ? place.group(1) + ":" + place.group(2) + " fails on "
                                + server.dialect().name() + ": " + chain.message()
                        : Secrets.redact(String.valueOf(failure.getMessage()))
                                .strip()
                                .replaceAll("\\s+", " ")));
    }

    private final class Scripts implements ResourceProvider {
        @Override
        public @Nullable LoadableResource getResource(String name) {
            return null;
        }

        @Override
        public Collection<LoadableResource> getResources(String prefix, String[] suffixes) {
            return scripts.keySet().stream()
                    .<LoadableResource>map(Script::new)
                    .filter(script -> script.getFilename().startsWith(prefix))
                    .toList();
        }
    }

    private final class Script extends LoadableResource {
        private final Path file;

        Script(Path file) {
            this.file = file;
        }

        @Override
        public Reader read() {
            return new StringReader(text.confine(requireNonNull(scripts.get(file))));
        }

        @Override
        public String getAbsolutePath() {
            return file.toString();
        }

        @Override
        public String getAbsolutePathOnDisk() {
            return file.toString();
        }

        @Override
        public String getFilename() {
            return file.equals(source) ? "V1__tables.sql" : file.getFileName().toString();
        }

        @Override
        public String getRelativePath() {
            return getFilename();
        }
    }
}
