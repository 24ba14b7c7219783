package dev.lockstep.service.boot;

import dev.lockstep.api.Listening;
import dev.lockstep.core.database.DatabaseException;
import dev.lockstep.home.Secrets;
import dev.lockstep.service.LockstepConfig;
import dev.lockstep.service.mapping.Models;
import dev.lockstep.settings.InputException;
import io.quarkus.runtime.ApplicationLifecycleManager;
import io.quarkus.runtime.ImageMode;
import io.quarkus.runtime.LaunchMode;
import io.quarkus.runtime.Quarkus;
import io.quarkus.runtime.QuarkusApplication;
import io.quarkus.runtime.annotations.QuarkusMain;
import io.smallrye.config.SmallRyeConfigBuilder;
import java.io.IOException;
import java.io.OutputStream;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.eclipse.microprofile.config.Config;
import org.eclipse.microprofile.config.ConfigProvider;

/** Gets a database ready, then runs Quarkus on it. */
@QuarkusMain
public final class Main {
    private static final int BAD_INPUT = 2;
    private static final int FAILED = 3;
    private static final long SHUTDOWN_SECONDS = 10;

    /** System properties outlive a live reload, and so does the database that this one vouches for. */
    private static final String PREPARED = "dev.lockstep.database-prepared";

    public static void main(String... arguments) {
        CountDownLatch stopped = new CountDownLatch(1);
        if (!Boolean.getBoolean(PREPARED)) {
            try {
                prepare(stopped);
            } catch (DatabaseException | InputException e) {
                System.err.println(e.getMessage());
                System.exit(FAILED);
            }
        }
        Quarkus.run(
                Application.class,
                (status, failure) -> {
                    // Quarkus logs a failed start under the category of its exception, which can be one that is
                    // switched off.
                    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
                        System.err.println("Caused by: " + Secrets.redact(cause.toString()));
                    }
                    stopped.countDown();
                    ApplicationLifecycleManager.getDefaultExitCodeHandler()
                            .accept(failure == null ? status : FAILED, failure);
                },
                arguments);
    }

    private static void prepare(CountDownLatch stopped) {
        System.setProperty("mariadb.logging.disable", "true");
        Config config = new SmallRyeConfigBuilder()
                .addDefaultInterceptors()
                .addDefaultSources()
                .withProfile(System.getProperty(
                        "quarkus.profile", LaunchMode.current().getDefaultProfile()))
                .build();
        Listening.requireTokenBeyondLoopback(
                // A native executable has no application.properties to give the default.
                config.getOptionalValue("quarkus.http.host", String.class).orElse("127.0.0.1"),
                config.getOptionalValue("lockstep.token", String.class).orElse(""));
        boolean tethered =
                config.getOptionalValue("lockstep.tethered", Boolean.class).orElse(false);
        boolean embedded = config.getOptionalValue("quarkus.datasource.jdbc.url", String.class)
                .isEmpty();
        boolean disposable = tethered
                && embedded
                && !config.getOptionalValue("lockstep.embedded.keep", Boolean.class)
                        .orElse(false);
        if (tethered) {
            daemon("lockstep-tether").execute(Main::exitWhenInputCloses);
        }
        CompletableFuture<DatabaseSetup> setup =
                CompletableFuture.supplyAsync(() -> DatabaseSetup.prepare(config), daemon("lockstep-database"));
        Runtime.getRuntime()
                .addShutdownHook(new Thread(() -> stop(setup, stopped, disposable), "lockstep-database-stop"));
        try {
            if (embedded) {
                initializeQuarkus();
            }
            setup.join().properties().forEach(System::setProperty);
            System.setProperty(PREPARED, "true");
        } catch (CompletionException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : e;
        }
    }

    /** Runs the half of Quarkus's start that needs no database, while the database starts. */
    private static void initializeQuarkus() {
        try {
            if (LaunchMode.current() == LaunchMode.NORMAL
                    && !ImageMode.current().isNativeImage()) {
                Class.forName(
                        "io.quarkus.runner.ApplicationImpl",
                        true,
                        Thread.currentThread().getContextClassLoader());
            }
        } catch (ClassNotFoundException e) {
            // Quarkus.run does it then.
        }
    }

    /** Whoever started a tethered service holds its standard input. That closes even if they are killed. */
    private static void exitWhenInputCloses() {
        try {
            System.in.transferTo(OutputStream.nullOutputStream());
        } catch (IOException closed) {
            // The same as its end.
        }
        System.exit(0);
    }

    private static void stop(CompletableFuture<DatabaseSetup> setup, CountDownLatch stopped, boolean disposable) {
        try {
            if (disposable) {
                // Nothing here is worth an orderly end, which would wait for every request that is being held.
                setup.get(SHUTDOWN_SECONDS, TimeUnit.SECONDS).close();
                Runtime.getRuntime().halt(0);
            }
            if (Boolean.getBoolean(PREPARED)) {
                // Quarkus still needs the database, to drop the sandboxes.
                var unused = stopped.await(SHUTDOWN_SECONDS, TimeUnit.SECONDS);
            }
            setup.get(SHUTDOWN_SECONDS, TimeUnit.SECONDS).close();
        } catch (ExecutionException | TimeoutException notStarted) {
            // A server that is still starting ends with this process.
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private static Executor daemon(String name) {
        return task -> {
            Thread thread = new Thread(task, name);
            thread.setDaemon(true);
            thread.start();
        };
    }

    /** Tells whoever started the service which port it took. */
    public static final class Application implements QuarkusApplication {
        private final LockstepConfig config;
        private final Models models;

        Application(LockstepConfig config, Models models) {
            this.models = models;
            this.config = config;
        }

        @Override
        public int run(String... arguments) {
            try {
                models.require();
            } catch (InputException e) {
                System.err.println((config.tethered().orElse(false) ? Listening.MISTAKE : "") + e.reason());
                return BAD_INPUT;
            }
            if (config.tethered().orElse(false)) {
                System.out.println(
                        "LOCKSTEP_READY " + ConfigProvider.getConfig().getValue("quarkus.http.port", String.class));
            }
            Quarkus.waitForExit();
            return 0;
        }
    }
}
