package com.example.shop;

import static org.mockito.Mockito.verify;
import static org.springframework.test.web.servlet.request.MockMvcRequestBuilders.post;
import static org.springframework.test.web.servlet.result.MockMvcResultMatchers.content;

import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.test.context.bean.override.mockito.MockitoBean;
import org.springframework.test.context.jdbc.Sql;
import org.springframework.test.web.servlet.setup.MockMvcBuilders;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.web.context.WebApplicationContext;

/** Ordinary tests, which pass and know nothing of races. {@code -Dlockstep.scan} finds two in what they call. */
@SpringBootTest
@Transactional
@Sql(statements = "truncate product, invoice; insert into product values (7, 1); insert into invoice values (7, 100)")
class CheckoutTest {
    @Autowired
    WebApplicationContext application;

    @Autowired
    Payments payments;

    @MockitoBean
    Gateway gateway;

    @MockitoBean
    Mailer mailer;

    @Test
    void theLastItemIsSold() throws Exception {
        MockMvcBuilders.webAppContextSetup(application)
                .build()
                .perform(post("/products/7/purchases"))
                .andExpect(content().string("sold"));
    }

    @Test
    void anInvoiceIsPaid() {
        payments.pay(7);

        verify(gateway).charge(7, 100);
    }
}
