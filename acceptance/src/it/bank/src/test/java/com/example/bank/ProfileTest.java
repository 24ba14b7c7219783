package com.example.bank;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.boot.test.web.server.LocalServerPort;
import org.springframework.core.io.ClassPathResource;
import org.springframework.http.MediaType;
import org.springframework.test.annotation.DirtiesContext;
import org.springframework.util.LinkedMultiValueMap;
import org.springframework.web.client.RestClient;

/** Over a real port, in a context that is closed afterwards. */
@SpringBootTest(webEnvironment = SpringBootTest.WebEnvironment.RANDOM_PORT)
@DirtiesContext
class ProfileTest {
    @LocalServerPort
    int port;

    @Test
    void editsAProfile() {
        RestClient client = RestClient.create("http://127.0.0.1:" + port + "/members");
        assertThat(client.post()
                        .contentType(MediaType.APPLICATION_JSON)
                        .body("{\"email\": \"<img src=x onerror=alert(1)></script>\"}")
                        .retrieve()
                        .body(Long.class))
                .as("no race has drawn an id")
                .isOne();

        client.post()
                .uri("/1/name")
                .contentType(MediaType.APPLICATION_FORM_URLENCODED)
                .body("name=A%20%26%20B")
                .retrieve()
                .toBodilessEntity();
        client.post()
                .uri("/1/bio")
                .contentType(MediaType.MULTIPART_FORM_DATA)
                .body(new LinkedMultiValueMap<>(Map.of("bio", List.of(new ClassPathResource("bio.txt")))))
                .retrieve()
                .toBodilessEntity();

        assertThat(client.get().uri("/1").retrieve().body(String.class))
                .isEqualTo("<img src=x onerror=alert(1)></script>");
    }
}
