<?xml version="1.0" encoding="UTF-8"?>
<!-- Its presence makes Quarkus index this jar, and so find the entities. -->
<beans xmlns="https://jakarta.ee/xml/ns/jakartaee" version="4.0" bean-discovery-mode="annotated" />
