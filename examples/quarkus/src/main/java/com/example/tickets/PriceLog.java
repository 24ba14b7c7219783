package com.example.tickets;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.transaction.Transactional;

@ApplicationScoped
class PriceLog {
    /** In a transaction of its own, so that the request is on record even if the change is refused. */
    @Transactional(Transactional.TxType.REQUIRES_NEW)
    void requested(long id, int price) {
        PriceChange change = new PriceChange();
        change.concert = Concert.getEntityManager().getReference(Concert.class, id);
        change.price = price;
        change.persist();
    }
}
