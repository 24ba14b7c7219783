package com.example.bank;

import static org.assertj.core.api.Assertions.assertThat;
import static org.springframework.security.test.web.servlet.request.SecurityMockMvcRequestPostProcessors.csrf;
import static org.springframework.test.web.servlet.request.MockMvcRequestBuilders.post;
import static org.springframework.test.web.servlet.request.MockMvcRequestBuilders.put;
import static org.springframework.test.web.servlet.result.MockMvcResultMatchers.status;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.autoconfigure.web.servlet.AutoConfigureMockMvc;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.http.MediaType;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.security.test.context.support.WithMockUser;
import org.springframework.test.web.servlet.MockMvc;
import org.springframework.transaction.annotation.Transactional;

/** Its tests roll back. */
@SpringBootTest
@AutoConfigureMockMvc
@Transactional
class CounterTest {
    @Autowired
    MockMvc mvc;

    @Autowired
    Accounts accounts;

    @Autowired
    JdbcTemplate jdbc;

    @Test
    void joins() throws Exception {
        for (int answer : List.of(201, 409)) {
            mvc.perform(post("/members")
                            .contentType(MediaType.APPLICATION_JSON)
                            .content("{\"email\": \"<img src=x onerror=alert(1)></script>\"}"))
                    .andExpect(status().is(answer));
        }
    }

    @Test
    @WithMockUser(roles = "TELLER")
    void deposits() throws Exception {
        Account account = new Account();
        Card card = new Card();
        card.account = account;
        account.cards.add(card);
        accounts.save(account);

        mvc.perform(post("/accounts/{id}/deposits", account.id)
                        .param("amount", "5")
                        .with(csrf()))
                .andExpect(status().isOk());

        assertThat(account.balance).isEqualTo(5);
        assertThat(jdbc.queryForObject("select count(*) from account where id = ?", Integer.class, account.id))
                .as("nothing has been flushed")
                .isZero();
    }

    @Test
    @WithMockUser(roles = "TELLER")
    void depositsWithALock() throws Exception {
        mvc.perform(post("/accounts/{id}/locked-deposits", accounts.saveAndFlush(new Account()).id)
                        .param("amount", "5")
                        .with(csrf()))
                .andExpect(status().isOk());
    }

    @Test
    void edits() throws Exception {
        jdbc.update("insert into note (id, edits, version) values (3, 0, 0)");

        mvc.perform(put("/notes/3")).andExpect(status().isOk());
    }
}
