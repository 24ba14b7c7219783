package dev.lockstep.races;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class LayersTest {
    private static final JavaClasses CODE = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("dev.lockstep.home", "dev.lockstep.core", "dev.lockstep.testkit");

    /** Each uses only those before it. */
    private static final List<String> ORDER = Stream.of(
                    within("dev.lockstep.", "home"),
                    within(
                            "dev.lockstep.core.",
                            "text sql jdbc compare database database.innodb database.postgres login embedded snapshot undo locks conflict schedule search verify"),
                    within(
                            "dev.lockstep.testkit.internal.",
                            "stack limits spec value trace session operation jdbc outside state fault runtime finding verify search trial report source recording results"),
                    within("dev.lockstep.", "testkit.internal testkit.internal.scan testkit"))
            .flatMap(packages -> packages)
            .toList();

    private static Stream<String> within(String parent, String names) {
        return Stream.of(names.split(" ")).map(parent::concat);
    }

    @Test
    void everyPackageHasItsPlace() {
        assertThat(CODE.stream().map(JavaClass::getPackageName).distinct()).containsExactlyInAnyOrderElementsOf(ORDER);
    }

    @Test
    void aPackageUsesOnlyThoseBeforeIt() {
        for (int place = 0; place < ORDER.size() - 1; place++) {
            noClasses()
                    .that()
                    .resideInAPackage(ORDER.get(place))
                    .should()
                    .dependOnClassesThat()
                    .resideInAnyPackage(ORDER.subList(place + 1, ORDER.size()).toArray(String[]::new))
                    .check(CODE);
        }
    }

    @Test
    void aFamilyOfServersIsKnownOnlyWhereItsDialectIsPicked() {
        for (String family : List.of("..database.innodb", "..database.postgres")) {
            noClasses()
                    .that()
                    .resideOutsideOfPackages(family, "..core.login", "..core.embedded")
                    .should()
                    .dependOnClassesThat()
                    .resideInAPackage(family)
                    .check(CODE);
        }
    }
}
