package dev.lockstep.testkit.internal.spring;

import static java.util.stream.Collectors.joining;

import dev.lockstep.core.database.Scope;
import dev.lockstep.testkit.internal.recording.TestCode;
import dev.lockstep.testkit.internal.source.TestSource;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.context.SecurityContext;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.security.core.context.SecurityContextImpl;

/** Who a test has Spring Security take a call for. */
record TestUser(Authentication authentication) {
    /** That of a security context among a request's attributes, or else this thread's. */
    static Optional<TestUser> among(List<?> attributes) {
        return Stream.concat(attributes.stream(), Stream.of(SecurityContextHolder.getContext()))
                .filter(SecurityContext.class::isInstance)
                .flatMap(context -> Stream.ofNullable(((SecurityContext) context).getAuthentication()))
                .findFirst()
                .map(TestUser::new);
    }

    Scope logIn() {
        SecurityContextHolder.setContext(new SecurityContextImpl(authentication));
        return SecurityContextHolder::clearContext;
    }

    String source(TestSource test, String callable) {
        String security = "org.springframework.security.";
        test.member("""
                private static Object as(Object principal, String authorities, %s<?> work) throws Exception {
                    var granted = %s.commaSeparatedStringToAuthorityList(authorities);
                    %3$s.getContext().setAuthentication(new %4$s(principal, "", granted));
                    try {
                        return work.call();
                    } finally {
                        %3$s.clearContext();
                    }
                }""".formatted(
                        test.type(Callable.class),
                        test.type(security + "core.authority.AuthorityUtils"),
                        test.type(SecurityContextHolder.class),
                        test.type(security + "authentication.UsernamePasswordAuthenticationToken")));
        Object principal = authentication.getPrincipal();
        String who = principal != null
                        && TestCode.isOfApplication(principal.getClass().getName())
                ? test.value(principal, Object.class)
                : principal instanceof String
                        ? TestSource.text(authentication.getName())
                        : "new " + test.type(security + "core.userdetails.User") + "("
                                + TestSource.text(authentication.getName()) + ", \"\", " + test.type(List.class)
                                + ".of())";
        return "as(" + who + ", "
                + TestSource.text(authentication.getAuthorities().stream()
                        .map(granted -> String.valueOf(granted.getAuthority()))
                        .collect(joining(",")))
                + ", " + callable + ")";
    }
}
