package dev.lockstep.service.run;

import io.quarkus.test.junit.QuarkusIntegrationTest;

@QuarkusIntegrationTest
class SandboxIT extends SandboxTest {}
