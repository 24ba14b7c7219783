<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.lockstep</groupId>
    <artifactId>lockstep</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>examples</artifactId>
  <name>Lockstep examples</name>
  <packaging>pom</packaging>
  <description>Installs the test kit, and builds each example against it as a project of its own</description>

  <dependencies>
    <dependency>
      <groupId>dev.lockstep</groupId>
      <artifactId>testkit-spring</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>dev.lockstep</groupId>
      <artifactId>testkit-quarkus</artifactId>
      <version>${project.version}</version>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <groupId>com.diffplug.spotless</groupId>
        <artifactId>spotless-maven-plugin</artifactId>
        <configuration>
          <java>
            <includes>
              <include>*/src/**/*.java</include>
            </includes>
          </java>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-invoker-plugin</artifactId>
        <version>3.10.1</version>
        <executions>
          <execution>
            <goals>
              <goal>install</goal>
              <goal>run</goal>
            </goals>
            <configuration>
              <skipInstallation>${skipExamples}</skipInstallation>
              <skipInvocation>${skipExamples}</skipInvocation>
              <projectsDirectory>${project.basedir}</projectsDirectory>
              <pomIncludes>
                <pomInclude>spring-boot/pom.xml</pomInclude>
                <pomInclude>quarkus/pom.xml</pomInclude>
              </pomIncludes>
              <cloneProjectsTo>${project.build.directory}/projects</cloneProjectsTo>
              <parallelThreads>2</parallelThreads>
              <cloneClean>true</cloneClean>
              <goals>
                <goal>test</goal>
              </goals>
              <profiles>
                <profile>lint</profile>
              </profiles>
              <properties>
                <mariadb.platform>${mariadb.platform}</mariadb.platform>
                <postgres.platform>${postgres.platform}</postgres.platform>
                <postgres.version>${postgres.version}</postgres.version>
                <argLine>${test.jvm}</argLine>
              </properties>
              <!-- The linter's access to the compiler. -->
              <mavenOpts>@../../../../.mvn/jvm.config</mavenOpts>
              <streamLogsOnFailures>true</streamLogsOnFailures>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
