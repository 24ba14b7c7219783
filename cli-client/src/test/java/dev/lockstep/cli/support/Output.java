package dev.lockstep.cli.support;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import dev.lockstep.api.Json;
import dev.lockstep.cli.Lockstep;
import dev.lockstep.cli.text.Terminal;
import java.io.PrintWriter;
import java.io.StringWriter;

/** What a command printed, and how it ended. */
public record Output(int status, String out, String err) {
    /** Runs a command in this JVM, which is quicker than a process where the process is not the point. */
    public static Output of(String... arguments) {
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        int status = Lockstep.run(new Terminal(new PrintWriter(out), new PrintWriter(err), false, false), arguments);
        return new Output(status, out.toString(), err.toString());
    }

    public Output expect(int expected) {
        assertThat(status).as(out + err).isEqualTo(expected);
        assertThat(out + err).doesNotContain("\tat ");
        return this;
    }

    public JsonNode json() {
        try {
            return Json.newMapper().readTree(out);
        } catch (JsonProcessingException e) {
            throw new AssertionError(out + err, e);
        }
    }

    public <T> T as(Class<T> type) {
        return Json.newMapper().convertValue(expect(0).json(), type);
    }
}
