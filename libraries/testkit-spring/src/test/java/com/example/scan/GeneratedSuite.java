package com.example.scan;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import javax.tools.ToolProvider;

/** An application with 30 writing routes on ten tables, six of which have a race, and its ordinary tests. */
record GeneratedSuite(Path directory) {
    static final int TABLES = 10;
    static final int TESTS_PER_TABLE = 12;

    private static final String IMPORTS = """
            package com.example.generated;

            import jakarta.persistence.*;
            import org.springframework.transaction.annotation.Transactional;
            import org.springframework.web.bind.annotation.*;
            """;

    private static final String RESOURCE = """
            @Entity class Thing# { @Id @GeneratedValue Long id; String name; int amount; VERSION }

            @RestController @Transactional @RequestMapping("/things#")
            class Things# {
                @PersistenceContext EntityManager entities;

                @PostMapping long create(@RequestParam("name") String name) {
                    CHECK
                    Thing# thing = new Thing#();
                    thing.name = name;
                    entities.persist(thing);
                    return thing.id;
                }

                @PutMapping("/{id}") void add(@PathVariable("id") long id) { entities.find(Thing#.class, id, LockModeType.LOCK).amount++; }

                @DeleteMapping("/{id}") int delete(@PathVariable("id") long id) {
                    return entities.createQuery("delete Thing# where id = :id").setParameter("id", id).executeUpdate();
                }

                @GetMapping("/{id}") int read(@PathVariable("id") long id) {
                    Thing# thing = entities.find(Thing#.class, id);
                    return thing == null ? -1 : thing.amount;
                }
            }
            """;

    private static final String CHECK = """
            if (!entities.createQuery("select 1 from Thing# where name = :name").setParameter("name", name).getResultList().isEmpty()) return -1;""";

    private static final String TESTS = """
            import static org.junit.jupiter.api.Assertions.*;
            import static org.springframework.test.web.servlet.request.MockMvcRequestBuilders.*;

            import org.junit.jupiter.api.*;
            import org.springframework.test.web.servlet.*;

            @org.springframework.boot.test.context.SpringBootTest ROLLBACK
            class Things#Test {
                @org.springframework.beans.factory.annotation.Autowired org.springframework.web.context.WebApplicationContext context;
                @org.springframework.beans.factory.annotation.Autowired org.springframework.jdbc.core.JdbcTemplate jdbc;

                String send(RequestBuilder request) throws Exception {
                    var response = org.springframework.test.web.servlet.setup.MockMvcBuilders.webAppContextSetup(context).build().perform(request).andReturn().getResponse();
                    assertEquals(200, response.getStatus());
                    return response.getContentAsString();
                }

                @BeforeEach void oneRow() {
                    jdbc.update("delete from thing#");
                    jdbc.update("insert into thing# (id, name, amount COLUMN) values (0, 'given', 0 ZERO)");
                }

                @RepeatedTest(TIMES) void creates() throws Exception { assertNotEquals("-1", send(post("/things#").param("name", "new"))); }
                @RepeatedTest(TIMES) void reads() throws Exception { assertEquals("0", send(get("/things#/0"))); }
                @RepeatedTest(TIMES) void adds() throws Exception { send(put("/things#/0")); assertEquals("1", send(get("/things#/0"))); }
                @RepeatedTest(TIMES) void deletes() throws Exception { assertEquals("1", send(delete("/things#/0"))); assertEquals("-1", send(get("/things#/0"))); }
            }
            """;

    /** The routes that have a race. */
    static List<String> planted() {
        return IntStream.range(0, 6)
                .mapToObj(table -> table < 3 ? "POST /things" + table : "PUT /things" + table + "/{id}")
                .toList();
    }

    /** Half of the classes roll their tests back. The scale multiplies the tests. */
    static GeneratedSuite compile(Path directory, int scale) throws IOException {
        List<String> main = new ArrayList<>(
                List.of("@org.springframework.boot.autoconfigure.SpringBootApplication class Application {}"));
        List<String> tests = new ArrayList<>();
        for (int table = 0; table < TABLES; table++) {
            boolean versioned = table >= 8;
            main.add(RESOURCE.replace("CHECK", table < 3 ? CHECK : "")
                    .replace("VERSION", versioned ? "@Version int version;" : "")
                    .replace("LOCK", versioned || (table >= 3 && table < 6) ? "NONE" : "PESSIMISTIC_WRITE")
                    .replace("#", String.valueOf(table)));
            tests.add(TESTS.replace("ROLLBACK", table % 2 == 0 ? "@Transactional" : "")
                    .replace("COLUMN", versioned ? ", version" : "")
                    .replace("ZERO", versioned ? ", 0" : "")
                    .replace("TIMES", String.valueOf(scale * TESTS_PER_TABLE / 4))
                    .replace("#", String.valueOf(table)));
        }
        GeneratedSuite suite = new GeneratedSuite(directory);
        suite.compile(main, "classes");
        suite.compile(tests, "test-classes");
        return suite;
    }

    private void compile(List<String> sources, String output) throws IOException {
        List<String> arguments = new ArrayList<>(List.of(
                "-proc:none",
                "-cp",
                classPath(),
                "-d",
                Files.createDirectories(directory.resolve(output)).toString()));
        for (String source : sources) {
            arguments.add(Files.writeString(
                            directory.resolve(output.replace("-", "") + arguments.size() + ".java"), IMPORTS + source)
                    .toString());
        }
        assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments.toArray(String[]::new)))
                .isZero();
    }

    String classPath() {
        return String.join(
                File.pathSeparator,
                directory.resolve("classes").toString(),
                directory.resolve("test-classes").toString(),
                System.getProperty("java.class.path"));
    }
}
