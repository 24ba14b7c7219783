package dev.lockstep.races;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** Stands on loopback between a driver and its server, and can drop a reply with the connection. */
final class Relay implements AutoCloseable {
    private final ServerSocket listener = new ServerSocket(0, 4, InetAddress.getLoopbackAddress());
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final String url;
    private volatile boolean dropsNextReply;

    Relay(String serversUrl) throws IOException {
        int port = URI.create(serversUrl.substring("jdbc:".length())).getPort();
        this.url = serversUrl.replaceFirst("//[^/]*", "//127.0.0.1:" + listener.getLocalPort());
        var unused = threads.submit(() -> {
            while (true) {
                Socket client = listener.accept();
                Socket server = new Socket(InetAddress.getLoopbackAddress(), port);
                var unusedUp = threads.submit(() -> pass(client, server, false));
                var unusedDown = threads.submit(() -> pass(server, client, true));
            }
        });
    }

    String url() {
        return url;
    }

    void dropNextReply() {
        dropsNextReply = true;
    }

    private Void pass(Socket from, Socket to, boolean replies) throws IOException {
        try (from;
                to) {
            to.setTcpNoDelay(true);
            byte[] bytes = new byte[16_384];
            for (int count; (count = from.getInputStream().read(bytes)) >= 0; ) {
                if (replies && dropsNextReply) {
                    dropsNextReply = false;
                    break;
                }
                to.getOutputStream().write(bytes, 0, count);
            }
            return null;
        }
    }

    @Override
    public void close() throws IOException {
        listener.close();
        threads.shutdownNow();
    }
}
