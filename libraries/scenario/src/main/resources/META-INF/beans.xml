<?xml version="1.0" encoding="UTF-8"?>
<!-- Its presence makes Quarkus index this jar, and so describe its records in the OpenAPI document. -->
<beans xmlns="https://jakarta.ee/xml/ns/jakartaee" version="4.0" bean-discovery-mode="annotated" />
