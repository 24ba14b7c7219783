package com.example.club;

import jakarta.annotation.security.RolesAllowed;
import jakarta.transaction.Transactional;
import jakarta.ws.rs.DELETE;
import jakarta.ws.rs.FormParam;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.core.Response;

/** Each method that says so has a race. */
@Path("/members")
@Transactional
public class MemberResource {
    public record Joining(String email) {}

    /** Two can join with one address. */
    @POST
    public Response join(Joining joining) {
        if (Member.count("email", joining.email()) > 0) {
            return Response.status(409).build();
        }
        Member member = new Member();
        member.email = joining.email();
        member.persist();
        return Response.status(201).entity(member.id).build();
    }

    /** One of two awards is lost. */
    @POST
    @Path("{member}/points")
    @RolesAllowed("coach")
    public void award(long member, @FormParam("points") int points) {
        Member.<Member>findById(member).points += points;
    }

    @DELETE
    @Path("{member}/points")
    public void reset(long member) {
        Member.update("points = 0 where id = ?1", member);
    }
}
