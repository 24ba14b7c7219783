package dev.lockstep.testkit.internal.spring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import jakarta.servlet.ReadListener;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletInputStream;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import jakarta.servlet.http.Part;
import java.io.BufferedReader;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.net.URLEncoder;
import java.nio.charset.Charset;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Keeps a request's body as the application reads it. The container takes a form apart by itself, so that is put together again. */
final class KeptRequest extends HttpServletRequestWrapper {
    private static final Pattern BOUNDARY = Pattern.compile("boundary=\"?([^\";]+)");

    private final ByteArrayOutputStream read = new ByteArrayOutputStream();
    private @Nullable BufferedReader reader;

    KeptRequest(HttpServletRequest request) {
        super(request);
    }

    @Override
    public ServletInputStream getInputStream() throws IOException {
        ServletInputStream source = super.getInputStream();
        return new ServletInputStream() {
            @Override
            public int read() throws IOException {
                int next = source.read();
                if (next >= 0) {
                    read.write(next);
                }
                return next;
            }

            @Override
            public int read(byte[] into, int from, int most) throws IOException {
                int count = source.read(into, from, most);
                read.write(into, from, Math.max(0, count));
                return count;
            }

            @Override
            public boolean isFinished() {
                return source.isFinished();
            }

            @Override
            public boolean isReady() {
                return source.isReady();
            }

            @Override
            public void setReadListener(ReadListener listener) {
                source.setReadListener(listener);
            }

            @Override
            public void close() throws IOException {
                source.close();
            }
        };
    }

    @Override
    public BufferedReader getReader() throws IOException {
        reader = reader != null
                ? reader
                : new BufferedReader(new InputStreamReader(
                        getInputStream(), requireNonNullElse(getCharacterEncoding(), "ISO-8859-1")));
        return reader;
    }

    /** They are deleted before the request ends. */
    @Override
    public Collection<Part> getParts() throws IOException, ServletException {
        Collection<Part> parts = super.getParts();
        Matcher boundary = BOUNDARY.matcher(String.valueOf(getContentType()));
        if (read.size() == 0 && boundary.find()) {
            for (Part part : parts) {
                read.writeBytes(("--" + boundary.group(1) + "\r\n"
                                + part.getHeaderNames().stream()
                                        .map(name -> name + ": " + part.getHeader(name) + "\r\n")
                                        .collect(joining())
                                + "\r\n")
                        .getBytes(UTF_8));
                try (InputStream content = part.getInputStream()) {
                    content.transferTo(read);
                }
                read.writeBytes("\r\n".getBytes(UTF_8));
            }
            read.writeBytes(("--" + boundary.group(1) + "--\r\n").getBytes(UTF_8));
        }
        return parts;
    }

    /** When the request has been served. */
    byte[] body() {
        if (read.size() > 0 || !String.valueOf(getContentType()).contains("x-www-form-urlencoded")) {
            return read.toByteArray();
        }
        // Of a name's values, those of the query come first.
        List<String> inQuery = Stream.of(
                        requireNonNullElse(getQueryString(), "").split("&", -1))
                .map(pair -> pair.replaceFirst("=.*", ""))
                .toList();
        return getParameterMap().entrySet().stream()
                .flatMap(parameter -> Stream.of(parameter.getValue())
                        .skip(Collections.frequency(inQuery, encoded(parameter.getKey())))
                        .map(value -> encoded(parameter.getKey()) + "=" + encoded(value)))
                .collect(joining("&"))
                .getBytes(UTF_8);
    }

    private String encoded(String text) {
        return URLEncoder.encode(text, Charset.forName(requireNonNullElse(getCharacterEncoding(), "ISO-8859-1")));
    }
}
