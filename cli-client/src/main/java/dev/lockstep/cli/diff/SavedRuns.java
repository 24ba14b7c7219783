package dev.lockstep.cli.diff;

import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParseException;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.lockstep.api.Json;
import dev.lockstep.cli.run.Behaviour;
import dev.lockstep.result.RunResult;
import dev.lockstep.settings.InputException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Reads the runs in a saved result. */
final class SavedRuns {
    private SavedRuns() {}

    static List<RunResult> read(Path file) {
        ObjectMapper json = Json.newMapper();
        try (InputStream bytes = Files.newInputStream(file)) {
            JsonNode root = json.readTree(bytes);
            List<RunResult> runs = new ArrayList<>();
            for (JsonNode run : root.has("runs") ? root.get("runs") : List.of(root)) {
                boolean complete = run.path("scenario").isTextual()
                        && run.path("verdict").isTextual()
                        && Stream.of("settings", "transactions", "finalRows")
                                .allMatch(field -> run.path(field).isObject());
                if (!complete) {
                    throw notAResult(file);
                }
                RunResult result = json.treeToValue(run, RunResult.class);
                // Reading it through once finds what a hand has removed from it.
                var unused = Behaviour.of(result);
                runs.add(result);
            }
            if (runs.isEmpty()) {
                throw new InputException(file + " holds no runs");
            }
            return runs;
        } catch (JsonParseException e) {
            JsonLocation place = e.getLocation();
            throw new InputException(
                            place == null ? 0 : place.getLineNr(), "not valid JSON. Save a result with --format json.")
                    .in(file.toString());
        } catch (JsonProcessingException | NullPointerException e) {
            throw notAResult(file);
        } catch (IOException e) {
            throw new InputException(file + (e instanceof NoSuchFileException ? ": no such file" : ": cannot be read"));
        }
    }

    private static InputException notAResult(Path file) {
        return new InputException(file + " is not the JSON output of run, matrix or check");
    }
}
