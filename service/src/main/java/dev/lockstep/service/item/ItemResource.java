package dev.lockstep.service.item;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.api.Addition;
import dev.lockstep.api.AdditionInput;
import dev.lockstep.api.ItemChange;
import dev.lockstep.api.ItemInput;
import dev.lockstep.api.ItemPage;
import dev.lockstep.api.ItemView;
import dev.lockstep.api.Strategy;
import dev.lockstep.api.Trace;
import dev.lockstep.service.transaction.Committed;
import dev.lockstep.service.transaction.Retry;
import dev.lockstep.settings.Spelling;
import jakarta.ws.rs.BeanParam;
import jakarta.ws.rs.Consumes;
import jakarta.ws.rs.DELETE;
import jakarta.ws.rs.DefaultValue;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.PUT;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.HttpHeaders;
import jakarta.ws.rs.core.MediaType;
import java.net.URI;
import java.util.List;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.eclipse.microprofile.openapi.annotations.media.Content;
import org.eclipse.microprofile.openapi.annotations.media.Schema;
import org.eclipse.microprofile.openapi.annotations.responses.APIResponse;
import org.jboss.resteasy.reactive.RestHeader;
import org.jboss.resteasy.reactive.RestPath;
import org.jboss.resteasy.reactive.RestQuery;
import org.jboss.resteasy.reactive.RestResponse;
import org.jboss.resteasy.reactive.RestResponse.ResponseBuilder;
import org.jspecify.annotations.Nullable;

@Path("/api/items/{versioning}")
@Produces(MediaType.APPLICATION_JSON)
@APIResponse(responseCode = "400", description = "Bad input: a problem that names the field")
@APIResponse(responseCode = "409", description = "The transaction failed: a problem with its kind")
@APIResponse(responseCode = "503", description = "The database is away, or no connection is free")
public class ItemResource {
    private static final String ISOLATION_HEADER = "Transaction-Isolation";
    private static final int LARGEST_PAGE = 1_000;

    private final Items items;
    private final ReadModifyWrite readModifyWrite;
    private final Additions additions;

    ItemResource(Items items, ReadModifyWrite readModifyWrite, Additions additions) {
        this.items = items;
        this.readModifyWrite = readModifyWrite;
        this.additions = additions;
    }

    @POST
    @Consumes(MediaType.APPLICATION_JSON)
    @Operation(summary = "Create an item")
    @APIResponse(
            responseCode = "201",
            description = "Created",
            content = @Content(schema = @Schema(implementation = ItemView.class)))
    public RestResponse<ItemView> create(@BeanParam ItemParameters request, @Nullable ItemInput input) {
        Committed<ItemView> created =
                items.create(request.versioning(), ItemValues.body(input, "data"), request.options());
        return tagged(created)
                .status(201)
                .location(URI.create("/api/items/" + request.versioning().keyword() + "/"
                        + created.value().id()))
                .build();
    }

    @GET
    @Operation(summary = "A page of items, in id order")
    @APIResponse(responseCode = "200", description = "OK")
    public RestResponse<ItemPage> page(
            @BeanParam ItemParameters request,
            @RestQuery @DefaultValue("0") String page,
            @RestQuery @DefaultValue("50") String size) {
        return ok(items.page(
                        request.versioning(),
                        (int) Spelling.wholeNumber("page", page, 0, 1_000_000),
                        (int) Spelling.wholeNumber("size", size, 1, LARGEST_PAGE),
                        request.options()))
                .build();
    }

    @GET
    @Path("{id}")
    @Operation(summary = "One item, with its ETag")
    @APIResponse(responseCode = "200", description = "OK")
    public RestResponse<ItemView> get(@BeanParam ItemParameters request, @RestPath String id) {
        return tagged(items.get(request.versioning(), id(id), request.options()))
                .build();
    }

    @PUT
    @Path("{id}")
    @Consumes(MediaType.APPLICATION_JSON)
    @Operation(summary = "Replace an item")
    @APIResponse(responseCode = "200", description = "OK")
    @APIResponse(responseCode = "412", description = "The item has changed, before this request or during it")
    @APIResponse(responseCode = "428", description = "A versioned item needs If-Match")
    public RestResponse<ItemView> replace(
            @BeanParam ItemParameters request,
            @RestPath String id,
            @RestHeader(HttpHeaders.IF_MATCH) List<String> ifMatch,
            @Nullable ItemInput input) {
        return tagged(items.replace(
                        request.versioning(),
                        id(id),
                        ItemValues.body(input, "data"),
                        IfMatch.parse(ifMatch),
                        request.options()))
                .build();
    }

    @DELETE
    @Path("{id}")
    @Operation(summary = "Delete an item")
    @APIResponse(responseCode = "204", description = "Deleted")
    @APIResponse(responseCode = "412", description = "The item has changed, before this request or during it")
    @APIResponse(responseCode = "428", description = "A versioned item needs If-Match")
    public RestResponse<Void> delete(
            @BeanParam ItemParameters request,
            @RestPath String id,
            @RestHeader(HttpHeaders.IF_MATCH) List<String> ifMatch) {
        Committed<ItemView> deleted =
                items.delete(request.versioning(), id(id), IfMatch.parse(ifMatch), request.options());
        return ResponseBuilder.<Void>noContent()
                .header(ISOLATION_HEADER, deleted.isolation().keyword())
                .build();
    }

    @POST
    @Path("{id}/read-modify-write")
    @Consumes(MediaType.APPLICATION_JSON)
    @Operation(summary = "Find, change, hold, save, find again and commit, and report the SQL")
    @APIResponse(responseCode = "200", description = "Committed")
    public RestResponse<Trace> readModifyWrite(
            @BeanParam ItemParameters request,
            @RestPath String id,
            @RestQuery @DefaultValue("0") String holdMillis,
            @Nullable ItemChange change) {
        return ok(readModifyWrite.run(
                        request.versioning(),
                        id(id),
                        ItemValues.body(change, "data or add"),
                        Hold.parse(holdMillis),
                        request.options()))
                .build();
    }

    @POST
    @Path("{id}/add")
    @Consumes(MediaType.APPLICATION_JSON)
    @Operation(summary = "Add to the amount with a strategy: none, optimistic, pessimistic, serializable or atomic")
    @APIResponse(responseCode = "200", description = "Committed")
    public RestResponse<Addition> add(
            @BeanParam ItemParameters request,
            @RestPath String id,
            @RestQuery @Nullable String strategy,
            @RestQuery @DefaultValue("0") String holdMillis,
            @RestQuery @DefaultValue("" + Retry.DEFAULT_ATTEMPTS) String maxAttempts,
            @Nullable AdditionInput input) {
        AdditionInput body = requireNonNullElse(input, new AdditionInput(null, null));
        Addition added = additions.add(
                strategy == null && body.strategy() != null
                        ? body.strategy()
                        : Strategy.parse(requireNonNullElse(strategy, "")),
                new Additions.Order(
                        request.versioning(), id(id), requireNonNullElse(body.add(), 1L), Hold.parse(holdMillis)),
                request.options(),
                (int) Spelling.wholeNumber("maxAttempts", maxAttempts, 1, Retry.MOST_ATTEMPTS));
        return ok(new Committed<>(added, added.isolation(), added.attempts())).build();
    }

    private static long id(String text) {
        return Spelling.wholeNumber("id", text, 0, Long.MAX_VALUE);
    }

    private static ResponseBuilder<ItemView> tagged(Committed<ItemView> item) {
        return ok(item).header(HttpHeaders.ETAG, IfMatch.tagOf(item.value()));
    }

    private static <T> ResponseBuilder<T> ok(Committed<T> result) {
        return ResponseBuilder.ok(result.value())
                .header(ISOLATION_HEADER, result.isolation().keyword());
    }
}
