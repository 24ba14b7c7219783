package com.example.tickets;

import jakarta.persistence.LockModeType;
import jakarta.transaction.Transactional;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;

@Path("/concerts/{id}")
public class PriceResource {
    private final PriceLog log;

    PriceResource(PriceLog log) {
        this.log = log;
    }

    /** Bug: the log's foreign key needs the row that this transaction has locked, and this one waits for the log. */
    @POST
    @Path("price/{price}")
    @Transactional
    public void change(long id, int price) {
        Concert.<Concert>findById(id, LockModeType.PESSIMISTIC_WRITE).price = price;
        log.requested(id, price);
    }

    /** Fix: the log commits before the lock is taken. */
    @POST
    @Path("logged-price/{price}")
    @Transactional
    public void logThenChange(long id, int price) {
        log.requested(id, price);
        Concert.<Concert>findById(id, LockModeType.PESSIMISTIC_WRITE).price = price;
    }
}
