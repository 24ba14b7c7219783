package dev.lockstep.service.http;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.exc.InputCoercionException;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.exc.MismatchedInputException;
import dev.lockstep.api.Problem;
import dev.lockstep.api.Trace;
import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.home.Secrets;
import dev.lockstep.result.Failure;
import dev.lockstep.result.FailureKind;
import dev.lockstep.service.database.BusyException;
import dev.lockstep.service.mapping.UserCode;
import dev.lockstep.service.transaction.TransactionFailedException;
import dev.lockstep.settings.InputException;
import jakarta.ws.rs.WebApplicationException;
import jakarta.ws.rs.core.Response;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import org.jboss.logging.Logger;
import org.jboss.resteasy.reactive.server.ServerExceptionMapper;
import org.jspecify.annotations.Nullable;

/** Turns every exception into an RFC 9457 problem. */
public class Problems {
    private static final Logger LOG = Logger.getLogger(Problems.class);

    @ServerExceptionMapper({
        Exception.class,
        LinkageError.class,
        WebApplicationException.class,
        MismatchedInputException.class
    })
    Response respond(Throwable exception) {
        Problem problem = of(exception);
        var response =
                Response.status(problem.status()).type(Problem.MEDIA_TYPE).entity(problem);
        FailureKind kind = problem.kind();
        if (problem.status() == 503 || (problem.status() == 409 && kind != null && kind.retryable())) {
            response.header("Retry-After", "1");
        }
        if (problem.status() == 405) {
            response.header("Allow", AllowedMethods.ofThisRequest());
        }
        return response.build();
    }

    public static Problem of(Throwable exception) {
        Problem problem = explain(exception);
        if (problem.status() == 500) {
            LOG.error("A request failed", exception);
        } else if (problem.kind() != null || problem.status() == 503) {
            LOG.infof("%d %s", problem.status(), problem.detail().replace('\n', ' '));
        }
        return problem;
    }

    public static Problem conflict(int status, TransactionFailedException failed, @Nullable Trace trace) {
        Failure failure = failed.failure();
        String tries = failed.attempts() > 1 ? " (gave up after " + failed.attempts() + " attempts)" : "";
        return Problem.of(
                        status,
                        status == 412 ? "Precondition Failed" : "Conflict",
                        failure.kind().keyword() + tries + ": " + failure.message())
                .causedBy(failure, trace, failed.attempts());
    }

    private static Problem explain(Throwable exception) {
        for (Throwable cause = exception; cause != null; cause = cause.getCause()) {
            if (cause instanceof RefusedException refused) {
                return refused.problem();
            }
            if (cause instanceof InputException input) {
                return Problem.of(400, "Bad Request", input.reason()).atLine(input.line());
            }
            if (cause instanceof TransactionFailedException failed) {
                return conflict(409, failed, null);
            }
            if (cause instanceof CancellationException) {
                return Problem.of(
                        503,
                        "Service Unavailable",
                        "the run was stopped, because its client left or the service is stopping");
            }
            if (cause instanceof BusyException) {
                return Problem.busy(503, String.valueOf(cause.getMessage()));
            }
            if (cause instanceof DatabaseException) {
                return Problem.of(503, "Service Unavailable", String.valueOf(cause.getMessage()));
            }
            if (cause instanceof JsonProcessingException json && !(json.getCause() instanceof InputException)) {
                return Problem.of(400, "Bad Request", describe(json));
            }
        }
        Optional<String> ofUser = UserCode.explain(exception);
        if (ofUser.isPresent()) {
            return Problem.of(400, "Bad Request", ofUser.get());
        }
        if (exception instanceof WebApplicationException web) {
            Response.StatusType status = web.getResponse().getStatusInfo();
            return Problem.of(
                    status.getStatusCode(),
                    status.getReasonPhrase(),
                    switch (status.getStatusCode()) {
                        case 404 -> "no such route; /q/swagger-ui lists them";
                        case 415 -> "the body must be application/json";
                        default -> status.getReasonPhrase();
                    });
        }
        return Problem.of(500, "Internal Server Error", "Lockstep failed: " + Secrets.redact(exception.toString()));
    }

    private static String describe(JsonProcessingException error) {
        if (error instanceof JsonMappingException mapping && !mapping.getPath().isEmpty()) {
            String field = mapping.getPath().stream()
                    .map(JsonMappingException.Reference::getFieldName)
                    .filter(Objects::nonNull)
                    .collect(joining("."));
            Class<?> wanted = mapping instanceof MismatchedInputException mismatch ? mismatch.getTargetType() : null;
            if (mapping.getCause() instanceof InputCoercionException overflow) {
                wanted = overflow.getTargetType();
            }
            if (wanted != null) {
                return field + " must be " + describe(wanted);
            }
        }
        JsonLocation place = error.getLocation();
        return "the body must be one valid JSON object"
                + (place == null ? "" : "; see line " + place.getLineNr() + ", column " + place.getColumnNr());
    }

    private static String describe(Class<?> type) {
        return switch (type.getSimpleName()) {
            case "long", "Long" -> "a whole number from " + Long.MIN_VALUE + " to " + Long.MAX_VALUE;
            case "int", "Integer" -> "a whole number from " + Integer.MIN_VALUE + " to " + Integer.MAX_VALUE;
            case "boolean", "Boolean" -> "true or false";
            case "List", "ArrayList" -> "a list";
            default -> type.isRecord() ? "an object" : "a string";
        };
    }
}
