package com.example.quarkus;

import jakarta.inject.Inject;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;

@Path("/")
public class Tills {
    @Inject
    Shop shop;

    @POST
    @Path("early")
    public void early() {
        shop.add(2, () -> shop.announce(2));
    }

    @POST
    @Path("late")
    public void late() {
        shop.add(2, () -> {});
        shop.announce(2);
    }

    @POST
    @Path("raise")
    public synchronized int raise() {
        return shop.raise(1);
    }
}
