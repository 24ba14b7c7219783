package dev.lockstep.service.explore;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.lockstep.api.Progress;
import dev.lockstep.service.http.Problems;
import jakarta.ws.rs.core.Response;
import jakarta.ws.rs.core.StreamingOutput;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Function;

/** An answer of JSON lines: {@code {"progress": …}} now and then, and last the summary or {@code {"problem": …}}. */
final class ProgressStream implements StreamingOutput {
    static final String MEDIA_TYPE = "application/x-ndjson";
    private static final long EVERY_NANOS = TimeUnit.MILLISECONDS.toNanos(200);

    private final ObjectMapper json;
    private final Function<Consumer<Progress>, Object> job;
    private final AtomicLong nextAt = new AtomicLong(System.nanoTime());

    ProgressStream(ObjectMapper json, Function<Consumer<Progress>, Object> job) {
        this.json = json;
        this.job = job;
    }

    Response response() {
        return Response.ok(this, MEDIA_TYPE).build();
    }

    @Override
    public void write(OutputStream out) {
        Object last;
        try {
            last = job.apply(progress -> {
                long due = nextAt.get();
                if (System.nanoTime() - due >= 0 && nextAt.compareAndSet(due, System.nanoTime() + EVERY_NANOS)) {
                    send(out, Map.of("progress", progress));
                }
            });
        } catch (RuntimeException | LinkageError e) {
            last = Map.of("problem", Problems.of(e));
        }
        send(out, last);
    }

    private synchronized void send(OutputStream out, Object message) {
        try {
            out.write(json.writeValueAsBytes(message));
            out.write('\n');
            out.flush();
        } catch (IOException clientGone) {
            // The plan notices that too, and stops.
        }
    }
}
