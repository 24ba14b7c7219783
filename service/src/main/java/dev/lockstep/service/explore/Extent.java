package dev.lockstep.service.explore;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.api.RunRequest;
import dev.lockstep.scenario.Orders;
import dev.lockstep.settings.InputException;

/**
 * How far an exploration of all orders goes.
 *
 * @param everyOrder whether it also plays the orders that cannot differ from one that it has played
 * @param mostPlayed after how many orders it stops
 */
record Extent(boolean everyOrder, int mostPlayed) {

    static Extent of(RunRequest request) {
        Orders.requirePlayable("sample", request.sample());
        Orders.requirePlayable("maxOrders", request.maxOrders());
        boolean everyOrder = Boolean.TRUE.equals(request.everyOrder());
        if (request.sample() != null && (everyOrder || request.maxOrders() != null)) {
            throw new InputException("sample goes with neither everyOrder nor maxOrders");
        }
        return new Extent(everyOrder, requireNonNullElse(request.maxOrders(), Orders.MOST));
    }
}
