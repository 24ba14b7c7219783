package com.example.bank;

import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.Mockito.verify;
import static org.mockito.Mockito.when;

import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.mockito.Mockito;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.test.context.bean.override.mockito.MockitoBean;

@SpringBootTest
class BillingTest {
    @Autowired
    Billing billing;

    @Autowired
    Accounts accounts;

    @MockitoBean
    Gateway gateway;

    @AfterEach
    void cleanUp() {
        accounts.deleteAll();
    }

    @Test
    void chargesOnce() {
        long id = accounts.save(new Account()).id;
        when(gateway.isOpen()).thenReturn(true, true, false);

        billing.bill(new Billing.Bill(id, 30));

        verify(gateway).isOpen();
        verify(gateway).charge(id, 30);
        Mockito.verifyNoMoreInteractions(gateway);
    }

    @Test
    void opensSeveral() throws NoSuchMethodException {
        assertThat(Billing.class
                        .getDeclaredMethod("open", int.class)
                        .getParameters()[0]
                        .getName())
                .as("what a framework binds by")
                .isEqualTo("balance");
        billing.open(Stream.of(1, 2));

        assertThat(accounts.count()).isEqualTo(2);
    }
}
