package dev.lockstep.service.run;

import static org.assertj.core.api.Assertions.assertThat;

import io.quarkus.test.junit.QuarkusIntegrationTest;
import java.util.Map;
import org.junit.jupiter.api.Test;

@QuarkusIntegrationTest
class RunsIT extends RunsTest {
    @Test
    void aJavaConstantWorksOrIsRefusedAsOne() {
        String scenario = """
                given: [{Item: {id: 1}}]
                steps:
                - T1: {query: "from Item where amount < java.sql.Types.VARCHAR * 1L"}
                - T1: commit
                """;
        if (System.getProperty("native") == null) {
            assertThat(RunApi.run(scenario).steps().get(0).rows()).hasSize(1);
        } else {
            RunApi.assertMistake(
                    RunApi.post("/api/runs", Map.of("scenario", scenario)), 3, "Java constant", "native executable");
        }
    }
}
