package com.example.bank;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.mockito.MockedStatic;
import org.mockito.Mockito;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.autoconfigure.orm.jpa.DataJpaTest;
import org.springframework.context.annotation.Import;
import org.springframework.test.context.jdbc.Sql;

@DataJpaTest
@Import(Transfers.class)
@Sql(statements = "insert into account (id, balance, billed) values (901, 10, false), (902, 10, false)")
class TransfersTest {
    @Autowired
    Transfers transfers;

    @Autowired
    Accounts accounts;

    @Test
    void thereAndBack() {
        transfers.transfer(901, 902);
        transfers.transfer(902, 901);

        assertThat(accounts.findAll()).extracting(account -> account.balance).containsExactly(10, 10);
    }

    @Test
    void adds() {
        transfers.add(901, 5);

        assertThat(accounts.findById(901L).orElseThrow().balance).isEqualTo(15);
    }

    @Test
    void withAStaticMock() {
        try (MockedStatic<Clock> unused = Mockito.mockStatic(Clock.class)) {
            assertThat(Clock.now()).isZero();
            transfers.transfer(903, 904);
            assertThatThrownBy(() -> transfers.add(901, Integer.MAX_VALUE)).isInstanceOf(RuntimeException.class);
        }
    }

    static final class Clock {
        private Clock() {}

        static long now() {
            return 1;
        }
    }
}
