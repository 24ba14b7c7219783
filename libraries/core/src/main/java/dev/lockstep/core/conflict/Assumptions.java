package dev.lockstep.core.conflict;

import static java.util.Objects.requireNonNullElse;

import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * What the plays of one search share. A few things make the order of moves matter that otherwise commute, and only a later
 * move shows that. So a search assumes that they do not, and has to begin again if it learns better.
 */
public final class Assumptions {

    /** Something whose order can show. */
    record Order(Access.Space space, @Nullable String table) {
        /** In PostgreSQL the clock tells when a transaction began. */
        static final Order BEGINNINGS = new Order(Access.Space.CLOCK, null);

        /** PostgreSQL numbers a transaction when it first locks something, and waits for those that share a lock by their numbers. */
        static final Order TRANSACTION_IDS = new Order(Access.Space.TRANSACTION_IDS, null);

        /** In PostgreSQL the order of the writes to a table is that of a later scan. */
        static Order ofPlaces(String table) {
            return new Order(Access.Space.PLACES, table);
        }

        /** Inserts can wait for each other, or for a gap, where keys clash or rows go away. */
        static Order ofInserts(String table) {
            return new Order(Access.Space.LOCKS, table);
        }

        /** A statement waits for one holder of a shared lock at a time, and that decides when a deadlock is found. */
        static Order ofSharers(@Nullable String table) {
            return new Order(Access.Space.SHARERS, table);
        }
    }

    final AccessAnalyzer statements;
    final GivenPrimaryKeys given;
    private volatile Set<Order> mattering = Set.of();
    private final Set<Order> learnt = ConcurrentHashMap.newKeySet();
    private volatile @Nullable String notUnderstood;

    public Assumptions(AccessAnalyzer statements, GivenPrimaryKeys given) {
        this.statements = statements;
        this.given = given;
    }

    boolean matters(Order order) {
        return mattering.contains(order);
    }

    void learn(Order order) {
        if (order.space == Access.Space.SHARERS
                || order.space == Access.Space.LOCKS
                || statements.schemaModel().engine().stampsTransactions()) {
            learnt.add(order);
        }
    }

    /** It can read the clock and its transaction's id, as far as anyone knows. */
    void learnOfUnknown(String sql) {
        learn(Order.BEGINNINGS);
        learn(Order.TRANSACTION_IDS);
        notUnderstood = requireNonNullElse(notUnderstood, sql);
    }

    /** False once a play has shown that more matters than was assumed. */
    public boolean hold() {
        return learnt.size() == mattering.size();
    }

    /** For the search that begins again. */
    public void correct() {
        mattering = Set.copyOf(learnt);
    }

    /** The first statement of which it is not known what it touches. */
    public Optional<String> notUnderstood() {
        return Optional.ofNullable(notUnderstood).map(statements::explain);
    }
}
