package dev.lockstep.core.search;

/** How far a search may go, and how far it has gone. Explorations that follow each other can share one. */
public final class Bounds {
    private final long mostOrders;
    private final int mostPreemptions;

    /** The orders that have been played, and those that are being played. */
    private long orders;

    private boolean outOfOrders;
    private boolean anyLeftOut;

    public Bounds(long mostOrders, int mostPreemptions) {
        this.mostOrders = mostOrders;
        this.mostPreemptions = mostPreemptions;
    }

    synchronized boolean allowsAnother() {
        outOfOrders |= orders >= mostOrders;
        orders += outOfOrders ? 0 : 1;
        return !outOfOrders;
    }

    /** A prefix that was allowed has given no new order, or one, or by its detours several. */
    synchronized void gave(int newOrders) {
        orders += newOrders - 1;
    }

    synchronized boolean allows(Prefix prefix) {
        anyLeftOut |= prefix.preemptions() > mostPreemptions;
        return prefix.preemptions() <= mostPreemptions;
    }

    public synchronized long played() {
        return orders;
    }

    public synchronized boolean outOfOrders() {
        return outOfOrders;
    }

    /** Whether they have kept any order from being played. */
    public synchronized boolean reached() {
        return outOfOrders || anyLeftOut;
    }
}
