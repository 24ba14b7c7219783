package com.example.bank;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.stream.Stream;
import org.springframework.stereotype.Service;
import org.springframework.transaction.support.TransactionTemplate;

/** It has no proxy. */
@Service
final class Billing {
    /** A call uses it up. */
    static final class Bill {
        private final Deque<Long> accounts = new ArrayDeque<>();
        private int amount;

        Bill(long account, int amount) {
            this.accounts.add(account);
            this.amount = amount;
        }
    }

    private final Accounts accounts;
    private final Gateway gateway;
    private final TransactionTemplate transactions;

    Billing(Accounts accounts, Gateway gateway, TransactionTemplate transactions) {
        this.accounts = accounts;
        this.gateway = gateway;
        this.transactions = transactions;
    }

    /** The card is charged twice. */
    void bill(Bill bill) {
        long id = bill.accounts.remove();
        transactions.executeWithoutResult(status -> {
            Account account = accounts.findById(id).orElseThrow();
            if (gateway.isOpen() && !account.billed) {
                account.billed = true;
                gateway.charge(id, bill.amount);
            }
        });
    }

    void open(Stream<Integer> balances) {
        balances.forEach(this::open);
    }

    void open(int balance) {
        Account account = new Account();
        account.balance = balance;
        accounts.save(account);
    }
}
