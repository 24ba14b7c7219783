package dev.lockstep.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import dev.lockstep.cli.support.Child;
import dev.lockstep.cli.support.Output;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The last resort of mvnw, against a server on loopback and a stand-in for Maven's distribution. */
class WrapperTest {
    @TempDir
    Path project;

    private final List<String> requests = new CopyOnWriteArrayList<>();
    private HttpServer server;
    private byte[] archive;

    @BeforeEach
    void serveADistribution() throws IOException {
        script("apache-maven-9.9/bin/mvn", "echo pinned maven got \"$@\"");
        script("path/mvn", "exit 1");
        new Child(
                        new ProcessBuilder("tar", "czf", "maven.tar.gz", "apache-maven-9.9")
                                .directory(project.toFile()),
                        project)
                .await()
                .expect(0);
        archive = Files.readAllBytes(project.resolve("maven.tar.gz"));
        Files.copy(Path.of("../mvnw"), project.resolve("mvnw"));
        server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/", exchange -> {
            requests.add(exchange.getRequestURI().getPath());
            exchange.sendResponseHeaders(200, archive.length);
            exchange.getResponseBody().write(archive);
            exchange.close();
        });
        server.start();
    }

    @AfterEach
    void stopServing() {
        server.stop(0);
    }

    private void script(String name, String body) throws IOException {
        Files.createDirectories(project.resolve(name).getParent());
        Files.writeString(project.resolve(name), "#!/bin/sh\n" + body + "\n")
                .toFile()
                .setExecutable(true);
    }

    private Output mvnw(byte[] pinned) throws Exception {
        Files.writeString(
                Files.createDirectories(project.resolve(".mvn")).resolve("maven.properties"),
                "version=9.9\nsha512="
                        + HexFormat.of()
                                .formatHex(MessageDigest.getInstance("SHA-512").digest(pinned)) + "\n");
        ProcessBuilder builder =
                new ProcessBuilder("sh", project.resolve("mvnw").toString(), "verify");
        builder.environment()
                .putAll(Map.of(
                        "PATH",
                        project.resolve("path") + ":" + System.getenv("PATH"),
                        "no_proxy",
                        "127.0.0.1",
                        "MVNW_CACHE",
                        project.resolve("cache").toString(),
                        "MVNW_ARCHIVE_URL",
                        "http://127.0.0.1:" + server.getAddress().getPort() + "/dist"));
        return new Child(builder, project).await();
    }

    @Test
    void itDownloadsOnceAndThenUsesItsCache() throws Exception {
        assertThat(mvnw(archive).expect(0).out()).isEqualTo("pinned maven got verify\n");
        assertThat(mvnw(archive).expect(0).err()).isEmpty();
        assertThat(requests).containsExactly("/dist/9.9/binaries/apache-maven-9.9-bin.tar.gz");
    }

    @Test
    void itRunsNothingWithAnotherChecksum() throws Exception {
        assertThat(mvnw(new byte[1]).expect(1).err()).contains("checksum");
        assertThat(project.resolve("cache")).isEmptyDirectory();
    }
}
