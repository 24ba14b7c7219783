package dev.lockstep.service.item;

import static java.util.Objects.requireNonNullElse;

import dev.lockstep.api.ItemChange;
import dev.lockstep.api.ItemView;
import dev.lockstep.api.Trace;
import dev.lockstep.core.jdbc.CapturingConnection;
import dev.lockstep.core.jdbc.SentStatement;
import dev.lockstep.entity.Item;
import dev.lockstep.service.database.Server;
import dev.lockstep.service.http.Problems;
import dev.lockstep.service.http.RefusedException;
import dev.lockstep.service.transaction.Committed;
import dev.lockstep.service.transaction.TransactionFailedException;
import dev.lockstep.service.transaction.TransactionOptions;
import dev.lockstep.service.transaction.Transactions;
import dev.lockstep.settings.InputException;
import dev.lockstep.settings.Isolation;
import dev.lockstep.settings.Versioning;
import jakarta.inject.Singleton;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.jspecify.annotations.Nullable;

/** The classic transaction: find, change, hold, save, find again, commit. It reports all that it did. */
@Singleton
class ReadModifyWrite {
    private final Transactions transactions;
    private final SessionFactory sessions;
    private final WaitWatcher watcher;
    private final Server server;

    ReadModifyWrite(Transactions transactions, SessionFactory sessions, WaitWatcher watcher, Server server) {
        this.transactions = transactions;
        this.sessions = sessions;
        this.watcher = watcher;
        this.server = server;
    }

    Committed<Trace> run(Versioning versioning, long id, ItemChange change, Duration hold, TransactionOptions options) {
        if (change.data() == null && change.add() == null) {
            throw new InputException("the body needs data (a string) or add (a whole number)");
        }
        if (change.data() != null) {
            ItemValues.data(change.data());
        }
        try (Attempt attempt = new Attempt(options)) {
            try {
                return transactions
                        .run(options, connection -> attempt.play(connection, versioning, id, change, hold))
                        .map(item -> attempt.trace(ItemValues.view(item)));
            } catch (TransactionFailedException failed) {
                throw new RefusedException(Problems.conflict(409, failed, attempt.trace(null)));
            }
        }
    }

    private final class Attempt implements AutoCloseable {
        private final Instant startedAt = Instant.now();
        private final List<SentStatement> sent = new ArrayList<>();
        private final TransactionOptions options;
        private CompletableFuture<Instant> waited = new CompletableFuture<>();
        private @Nullable Session session;
        private @Nullable Isolation isolation;
        private @Nullable ItemView read;
        private @Nullable ItemView afterSave;
        private @Nullable Instant readAt;
        private @Nullable Instant saveAt;

        Attempt(TransactionOptions options) {
            this.options = options;
        }

        Item play(Connection connection, Versioning versioning, long id, ItemChange change, Duration hold)
                throws SQLException {
            isolation = Isolation.ofJdbcLevel(connection.getTransactionIsolation());
            // A session of its own on the transaction's connection, so that only this route pays for the capture.
            // Unwrapped, because the pool's handle is closed by the time of the flush at commit.
            Session own = sessions.withOptions()
                    .connection(CapturingConnection.around(connection.unwrap(Connection.class), sent::add))
                    .openSession();
            session = own;
            Item item = own.find(Item.classFor(versioning), id);
            readAt = Instant.now();
            read = item == null ? null : ItemValues.view(item);
            if (item == null) {
                item = Item.create(versioning);
            }
            if (change.data() != null) {
                item.setData(change.data());
            }
            ItemValues.add(item, requireNonNullElse(change.add(), 0L));
            Hold.forDuration(hold);
            saveAt = Instant.now();
            waited = watcher.watch(connection);
            own.persist(item);
            afterSave = ItemValues.view(own.find(Item.classFor(versioning), item.getId()));
            return item;
        }

        Trace trace(@Nullable ItemView committed) {
            Boolean snapshot = server.snapshotSwitch(options.snapshotIsolation());
            return new Trace(
                    read,
                    afterSave,
                    committed,
                    isolation,
                    snapshot != null ? snapshot : server.info().defaults().snapshotIsolation(),
                    sent.stream().map(SentStatement::text).toList(),
                    startedAt.toString(),
                    Objects.toString(readAt, null),
                    Objects.toString(saveAt, null),
                    Objects.toString(waited.getNow(null), null),
                    Instant.now().toString());
        }

        @Override
        public void close() {
            waited.cancel(false);
            if (session != null) {
                session.close();
            }
        }
    }
}
