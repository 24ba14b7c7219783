// The same project as pom.xml. Run it with: gradle test
plugins { java }

repositories {
    mavenCentral()
    mavenLocal { content { includeGroup("dev.lockstep") } }
}

// Or linux-arm64v8; darwin-arm64v8 and darwin-amd64 need version 17.11.0 below.
val postgresPlatform = providers.gradleProperty("postgres.platform").getOrElse("linux-amd64")

dependencies {
    implementation(platform("org.springframework.boot:spring-boot-dependencies:4.2.0"))
    implementation("org.springframework.boot:spring-boot-starter-cache")
    implementation("org.springframework.boot:spring-boot-starter-data-jpa")
    implementation("org.springframework.boot:spring-boot-starter-flyway")
    implementation("org.springframework.boot:spring-boot-starter-webmvc")
    runtimeOnly("org.flywaydb:flyway-database-postgresql")
    runtimeOnly("org.postgresql:postgresql")

    testImplementation("org.springframework.boot:spring-boot-starter-test")
    testImplementation("dev.lockstep:testkit-spring:0.1.0")
    testRuntimeOnly("io.zonky.test.postgres:embedded-postgres-binaries-$postgresPlatform:17.12.0")
    testRuntimeOnly("org.junit.platform:junit-platform-launcher")
}

tasks.withType<JavaCompile> {
    options.release = 17
    options.compilerArgs.add("-parameters")
}

tasks.test {
    useJUnitPlatform()

    // Gradle keeps -D to itself. This lets "gradle test -Dlockstep.scan" through, and shows what the scan prints.
    val lockstep = providers.systemPropertiesPrefixedBy("lockstep.").get()
    systemProperties(lockstep)
    testLogging.showStandardStreams = lockstep.keys.any { it.startsWith("lockstep.scan") }
}
