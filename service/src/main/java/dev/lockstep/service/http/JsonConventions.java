package dev.lockstep.service.http;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.lockstep.api.Json;
import io.quarkus.jackson.ObjectMapperCustomizer;
import jakarta.inject.Singleton;

@Singleton
class JsonConventions implements ObjectMapperCustomizer {
    @Override
    public void customize(ObjectMapper mapper) {
        Json.configure(mapper);
    }
}
