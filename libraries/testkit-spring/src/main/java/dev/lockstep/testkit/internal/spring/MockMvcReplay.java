package dev.lockstep.testkit.internal.spring;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import dev.lockstep.testkit.internal.common.ObjectFields;
import dev.lockstep.testkit.internal.recording.HttpMessage;
import dev.lockstep.testkit.internal.recording.Replay;
import dev.lockstep.testkit.internal.source.TestSource;
import dev.lockstep.testkit.internal.value.ArgumentCopies;
import dev.lockstep.testkit.internal.value.Reflection;
import jakarta.servlet.Filter;
import jakarta.servlet.http.HttpSession;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.net.URI;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.context.ApplicationContext;
import org.springframework.mock.web.MockHttpServletRequest;
import org.springframework.mock.web.MockHttpSession;
import org.springframework.test.web.servlet.MockMvc;
import org.springframework.test.web.servlet.MvcResult;
import org.springframework.test.web.servlet.request.MockMvcRequestBuilders;
import org.springframework.web.method.HandlerMethod;
import org.springframework.web.multipart.MultipartRequest;

/**
 * Sends a copy of a request through the filters and the servlet that it went through, with none of the test's expectations.
 *
 * @param chain the filters, the last of which stands for the servlet
 */
record MockMvcReplay(
        ApplicationContext context,
        List<?> chain,
        MockHttpServletRequest request,
        SpringThread thread,
        Optional<Object> handler)
        implements Replay {
    private static final String BUILDERS = "org.springframework.test.web.servlet.";
    private static final String SECURITY = "org.springframework.security.test.web.servlet.";
    private static final Pattern CSRF = Pattern.compile("(?i)_csrf|x-[cx]srf-token");

    /** With its own attributes and its own session. */
    static MockHttpServletRequest copyOf(MockHttpServletRequest request) {
        MockHttpServletRequest copy;
        try {
            copy = ArgumentCopies.blank(request.getClass());
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("cannot copy a request", e);
        }
        for (Field field : ObjectFields.of(request.getClass())) {
            ObjectFields.write(
                    copy,
                    field,
                    ObjectFields.read(request, field)
                            .map(held -> held instanceof Cloneable
                                            && (held instanceof Map<?, ?> || held instanceof Collection<?>)
                                    ? Reflection.ask(held, "clone").orElse(held)
                                    : held)
                            .orElse(null));
        }
        copy.removeAttribute(MockMvc.class.getName() + ".MVC_RESULT_ATTRIBUTE");
        HttpSession session = request.getSession(false);
        if (session != null) {
            MockHttpSession own = new MockHttpSession(request.getServletContext(), session.getId());
            Collections.list(session.getAttributeNames())
                    .forEach(name -> own.setAttribute(name, session.getAttribute(name)));
            copy.setSession(own);
        }
        return copy;
    }

    /** Its session's too. */
    static List<Object> attributesOf(MockHttpServletRequest request) {
        return Stream.concat(
                        Collections.list(request.getAttributeNames()).stream().map(request::getAttribute),
                        Stream.ofNullable(request.getSession(false))
                                .flatMap(session -> Collections.list(session.getAttributeNames()).stream()
                                        .map(session::getAttribute)))
                .toList();
    }

    HttpMessage message() {
        return ServletCalls.message(request, requireNonNullElse(request.getContentAsByteArray(), new byte[0]));
    }

    @Override
    public @Nullable Object call() throws Exception {
        Constructor<?> constructor = MockMvc.class.getDeclaredConstructors()[0];
        constructor.setAccessible(true);
        MockMvc mvc = (MockMvc) constructor.newInstance(
                servlet(), chain.subList(0, chain.size() - 1).toArray(Filter[]::new));
        return thread.call(() -> {
            MvcResult result = mvc.perform(servletContext -> copyOf(request)).andReturn();
            return result.getRequest().isAsyncStarted()
                    ? mvc.perform(MockMvcRequestBuilders.asyncDispatch(result)).andReturn()
                    : result;
        });
    }

    private Object servlet() {
        return ObjectFields.read(chain.get(chain.size() - 1), "delegateServlet", Object.class)
                .orElseThrow();
    }

    @Override
    public String source(TestSource test) {
        HttpMessage message = message();
        StringBuilder built = new StringBuilder(test.method(BUILDERS + "request.MockMvcRequestBuilders."
                        + (request instanceof MultipartRequest ? "multipart" : "request"))
                + "(" + test.type("org.springframework.http.HttpMethod") + ".valueOf("
                + TestSource.text(message.method()) + "), " + test.type(URI.class) + ".create("
                + TestSource.text(String.valueOf(request.getRequestURI())) + "))");
        List<String> parts = new ArrayList<>();
        if (request instanceof MultipartRequest form) {
            form.getMultiFileMap()
                    .values()
                    .forEach(files -> files.forEach(file -> parts.add(".file(new "
                            + test.type("org.springframework.mock.web.MockMultipartFile") + "("
                            + TestSource.text(file.getName()) + ", "
                            + test.value(file.getOriginalFilename(), String.class) + ", "
                            + test.value(file.getContentType(), String.class) + ", "
                            + test.value(Reflection.ask(file, "getBytes").orElse(null), byte[].class) + "))")));
        }
        if (!request.getContextPath().isEmpty()) {
            parts.add(".contextPath(" + TestSource.text(request.getContextPath()) + ")");
        }
        request.getParameterMap()
                .forEach((name, values) -> parts.add(
                        CSRF.matcher(name).matches()
                                ? csrf(test)
                                : ".param(" + TestSource.text(name)
                                        + Stream.of(values)
                                                .map(value -> ", " + test.value(value, String.class))
                                                .collect(joining())
                                        + ")"));
        message.headers()
                .forEach(header -> parts.add(
                        CSRF.matcher(header.getKey()).matches()
                                ? csrf(test)
                                : ".header(" + TestSource.text(header.getKey()) + ", "
                                        + TestSource.text(header.getValue()) + ")"));
        if (message.bytes().length > 0
                && !String.valueOf(request.getContentType()).contains("x-www-form-urlencoded")) {
            parts.add(".content(" + message.bodySource(test) + ")");
        }
        parts.forEach(part -> built.append("\n                ").append(part));
        return thread.source(test, mockMvc(test) + ".perform(" + built + ")", true);
    }

    private static String csrf(TestSource test) {
        return ObjectFields.isPresent(SECURITY + "request.SecurityMockMvcRequestPostProcessors")
                ? ".with(" + test.method(SECURITY + "request.SecurityMockMvcRequestPostProcessors.csrf") + "())"
                : "";
    }

    /** The context's own, or one that is built as the test's was. */
    private String mockMvc(TestSource test) {
        boolean standalone = Reflection.ask(servlet(), "getWebApplicationContext")
                .filter(own -> own != context)
                .isPresent();
        if (!standalone && context.getBeanNamesForType(MockMvc.class).length == 1) {
            return test.bean(MockMvc.class.getName());
        }
        String builder = standalone && handler.orElse(null) instanceof HandlerMethod method
                ? test.method(BUILDERS + "setup.MockMvcBuilders.standaloneSetup") + "("
                        + test.bean(method.getBeanType().getName()) + ")"
                : test.method(BUILDERS + "setup.MockMvcBuilders.webAppContextSetup") + "("
                        + test.bean("org.springframework.web.context.WebApplicationContext") + ")";
        boolean secured = chain.size() > 1
                && !standalone
                && context.containsBean("springSecurityFilterChain")
                && ObjectFields.isPresent(SECURITY + "setup.SecurityMockMvcConfigurers");
        return test.variable(
                "mvc",
                builder
                        + (secured
                                ? ".apply(" + test.method(SECURITY + "setup.SecurityMockMvcConfigurers.springSecurity")
                                        + "())"
                                : "")
                        + ".build()");
    }
}
