package dev.lockstep.cli;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.lockstep.api.Json;
import java.io.File;
import java.io.IOException;
import java.lang.reflect.Modifier;
import java.util.List;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    private static final JavaClasses CODE = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("dev.lockstep.cli");

    @Test
    void packagesHaveNoCycles() {
        slices().matching("dev.lockstep.cli.(*)..").should().beFreeOfCycles().check(CODE);
    }

    @Test
    void theCommandLineLoadsNoHibernateAndNoDriver() {
        noClasses()
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("org.hibernate..", "jakarta..", "java.sql..", "dev.lockstep.entity")
                .check(CODE);
    }

    @Test
    void onlyTheTerminalTouchesTheStandardStreams() {
        noClasses()
                .that()
                .doNotHaveSimpleName("Terminal")
                .should()
                .accessField(System.class, "out")
                .orShould()
                .accessField(System.class, "err")
                .check(CODE);
    }

    /** The public records of the commands' packages are what they print as JSON. */
    @Test
    void everyJsonTypeIsRegisteredForTheNativeBuild() throws IOException {
        List<String> registered = Json.newMapper()
                .readTree(new File(
                        "src/main/resources/META-INF/native-image/dev.lockstep/cli-client/reflect-config.json"))
                .findValuesAsText("name");
        assertThat(CODE.stream()
                        .filter(type -> (type.isRecord() || type.isEnum())
                                && Modifier.isPublic(type.reflect().getModifiers()))
                        .filter(type -> !type.getPackageName().matches(".*\\.(text|command|remote|scenario)"))
                        .map(JavaClass::getName))
                .containsExactlyInAnyOrderElementsOf(registered);
    }
}
