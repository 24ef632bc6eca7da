<?xml version="1.0" encoding="UTF-8"?>
<!-- Only a list of jars: Solr with its Jetty runner, and a MARC reader. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>sommaire</groupId>
  <artifactId>solr-peer</artifactId>
  <version>1</version>
  <packaging>pom</packaging>
  <dependencies>
    <dependency>
      <groupId>org.apache.solr</groupId>
      <artifactId>solr-test-framework</artifactId>
      <version>9.10.1</version>
    </dependency>
    <dependency>
      <groupId>org.marc4j</groupId>
      <artifactId>marc4j</artifactId>
      <version>2.9.6</version>
    </dependency>
  </dependencies>
</project>
