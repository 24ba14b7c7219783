package dev.lockstep.service;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    private static final JavaClasses CODE = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .withImportOption(location -> !location.matches(Pattern.compile(".*/dev/lockstep/(shaded|testkit)/.*")))
            .importPackages("dev.lockstep");

    @Test
    void packagesHaveNoCycles() {
        slices().matching("dev.lockstep.service.(*)..")
                .should()
                .beFreeOfCycles()
                .check(CODE);
        slices().matching("dev.lockstep.(*)..").should().beFreeOfCycles().check(CODE);
    }

    private static List<Path> sources() throws IOException {
        List<Path> sources = new ArrayList<>();
        for (String module : List.of("../libraries/core", "../libraries/testkit", ".")) {
            try (Stream<Path> files = Files.walk(Path.of(module, "src/main/java"))) {
                files.filter(Files::isRegularFile).forEach(sources::add);
            }
        }
        return sources;
    }

    @Test
    void noTwoClassesOfTheCoreTheKitAndTheServiceShareAName() throws IOException {
        assertThat(sources().stream()
                        .map(file -> file.getFileName().toString())
                        .filter(name -> !name.equals("package-info.java")))
                .doesNotHaveDuplicates();
    }

    @Test
    void eachPackageSaysItsJobInASentence() throws IOException {
        assertThat(sources().stream()
                        .map(file -> file.resolveSibling("package-info.java"))
                        .distinct())
                .allSatisfy(
                        info -> assertThat(info).content().containsPattern("^/\\*\\* [A-Z][^.]+\\. \\*/\n@NullMarked"));
    }

    @Test
    void onlyTheDatabasePackageKnowsADriver() {
        noClasses()
                .that()
                .resideOutsideOfPackage("..core.database..")
                .and()
                .haveNameNotMatching(".*NativeLogins.*")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("org.mariadb..", "org.postgresql..")
                .check(CODE);
    }

    @Test
    void whatTheCommandLineSharesNeedsNoHibernate() {
        noClasses()
                .that()
                .resideOutsideOfPackages("dev.lockstep.service..", "dev.lockstep.entity")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("org.hibernate..", "jakarta..", "io.quarkus..", "dev.lockstep.entity")
                .check(CODE);
    }

    @Test
    void theTransactionPackageCanBeCopiedWithoutTheLab() {
        noClasses()
                .that()
                .resideInAnyPackage("..service.transaction", "..service.item")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("..scenario", "..engine", "..sandbox", "..service.mapping", "..service.verify")
                .check(CODE);
    }

    @Test
    void theEngineKnowsNothingOfHttp() {
        noClasses()
                .that()
                .resideInAnyPackage("..engine", "..sandbox", "..service.mapping", "..service.verify", "..transaction")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("jakarta.ws.rs..", "io.vertx..", "..service.http")
                .check(CODE);
    }

    /** A native image runs static initialisers when it is built, and would freeze these into the executable. */
    @Test
    void noStaticInitialiserMakesAThreadARandomOrAProcess() {
        Pattern frozen = Pattern.compile(".*(Thread|Executor|Random(?!ness)|Process|Timer|Secrets|UUID|InetAddress).*");
        assertThat(CODE.stream()
                        .flatMap(type -> type.getStaticInitializer().stream())
                        .flatMap(initialiser -> initialiser.getCallsFromSelf().stream())
                        .filter(call -> frozen.matcher(call.getTargetOwner().getSimpleName())
                                .matches()))
                .isEmpty();
    }
}
