<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.lockstep</groupId>
    <artifactId>lockstep</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>entity-model</artifactId>
  <name>Lockstep entity model</name>
  <description>Panache entities with integer and timestamp versions</description>

  <properties>
    <module.name>dev.lockstep.entity</module.name>
    <unpublished>false</unpublished>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.quarkus</groupId>
      <artifactId>quarkus-hibernate-orm-panache</artifactId>
      <optional>true</optional>
    </dependency>
    <dependency>
      <groupId>dev.lockstep</groupId>
      <artifactId>scenario</artifactId>
    </dependency>
  </dependencies>
</project>
