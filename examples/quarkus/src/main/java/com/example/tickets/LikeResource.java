package com.example.tickets;

import jakarta.persistence.OptimisticLockException;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.core.Response;

@Path("/concerts/{id}")
public class LikeResource {
    private static final int ATTEMPTS = 3;

    private final Likes likes;

    LikeResource(Likes likes) {
        this.likes = likes;
    }

    /** Bug: the version check catches the conflict, and the client is told that all went well. */
    @POST
    @Path("likes")
    public Response like(long id) {
        try {
            likes.add(id);
        } catch (OptimisticLockException conflict) {
            // "Somebody else was quicker, no harm done."
        }
        return Response.noContent().build();
    }

    /** Fix: read again in a new transaction, and say so if that does not help. */
    @POST
    @Path("retried-likes")
    public Response likeWithRetry(long id) {
        for (int attempt = 1; ; attempt++) {
            try {
                likes.add(id);
                return Response.noContent().build();
            } catch (OptimisticLockException conflict) {
                if (attempt == ATTEMPTS) {
                    return Response.status(Response.Status.CONFLICT).build();
                }
            }
        }
    }
}
