package com.example.bank;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.autoconfigure.orm.jpa.DataJpaTest;
import org.springframework.context.annotation.Import;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.test.context.jdbc.Sql;
import org.springframework.transaction.annotation.Propagation;
import org.springframework.transaction.annotation.Transactional;

/** Writes that are easy to miss. It runs only if it is named. */
@DataJpaTest
@Import(Wallet.class)
class WalletCases {
    @Autowired
    Wallet wallet;

    @Autowired
    Accounts accounts;

    @Autowired
    JdbcTemplate jdbc;

    private Account unflushed(int balance) {
        Account account = new Account();
        account.balance = balance;
        return accounts.save(account);
    }

    private int balanceOf(long id) {
        accounts.flush();
        return jdbc.queryForObject("select balance from account where id = ?", Integer.class, id);
    }

    @Test
    void aCallThatChangesNoEntityComesFirst() {
        for (int balance : List.of(0, 100)) {
            long id = unflushed(balance).id;
            wallet.withdraw(id, 10);
            assertThat(balanceOf(id)).isEqualTo(Math.max(0, balance - 10));
        }
    }

    @Test
    @Sql(statements = "insert into account (id, balance, billed) values (901, 10, true), (902, 10, false)")
    void aCallThatMatchesNoRowComesFirst() {
        wallet.addInterest(901);
        wallet.addInterest(902);
        assertThat(List.of(balanceOf(901), balanceOf(902))).containsExactly(10, 11);
    }

    @Test
    void aCallChangesTheEntityThatItIsGiven() {
        Account account = unflushed(0);
        wallet.close(account);
        assertThat(account.billed).isTrue();
    }

    @Test
    @Sql(statements = "insert into account (id, balance, billed) values (903, 8, false)")
    void anotherConnectionHasSentTheLastStatement() {
        wallet.audit();
        wallet.halve(903);
        assertThat(balanceOf(903)).isEqualTo(4);
    }

    @Test
    void theTestsTransactionHasEmptiedTheTables() {
        jdbc.execute("truncate account cascade; alter sequence card_seq restart");
        jdbc.update("insert into account (id, balance, billed) values (904, 8, false)");
        wallet.negate(904);
        assertThat(balanceOf(904)).isEqualTo(-8);
    }

    @Test
    @Transactional(propagation = Propagation.NOT_SUPPORTED)
    void aProcedureWritesAndCountsNoRows() {
        jdbc.execute(
                "create procedure increase(n bigint) language sql as 'update note set edits = edits + 1 where id = n'");
        jdbc.update("insert into note (id, edits, version) values (5, 0, 0)");
        wallet.increase(5);
        assertThat(jdbc.queryForObject("select edits from note", Integer.class)).isOne();
    }
}
