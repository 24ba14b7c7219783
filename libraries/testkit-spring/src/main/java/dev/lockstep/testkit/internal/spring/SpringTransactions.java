package dev.lockstep.testkit.internal.spring;

import dev.lockstep.testkit.internal.source.TestSource;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.orm.jpa.EntityManagerHolder;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.TransactionStatus;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** The transaction of a test's thread, and one for a call that has left that to its test. */
final class SpringTransactions {
    private SpringTransactions() {}

    static boolean isOpen() {
        return TransactionSynchronizationManager.isActualTransactionActive();
    }

    static List<Object> entityManagers() {
        return TransactionSynchronizationManager.getResourceMap().values().stream()
                .filter(EntityManagerHolder.class::isInstance)
                .<Object>map(holder -> ((EntityManagerHolder) holder).getEntityManager())
                .toList();
    }

    static @Nullable Object call(BeanFactory beans, Callable<@Nullable Object> work) throws Exception {
        PlatformTransactionManager manager = beans.getBean(PlatformTransactionManager.class);
        TransactionStatus transaction = manager.getTransaction(null);
        Object result;
        try {
            result = work.call();
        } catch (Exception | Error e) {
            manager.rollback(transaction);
            throw e;
        }
        manager.commit(transaction);
        return result;
    }

    static String source(TestSource test, String callable) {
        test.member("""
                private Object inTransaction(%s<?> work) throws Exception {
                    var transaction = %2$s.getTransaction(null);
                    Object result;
                    try {
                        result = work.call();
                    } catch (Exception | Error e) {
                        %2$s.rollback(transaction);
                        throw e;
                    }
                    %2$s.commit(transaction);
                    return result;
                }""".formatted(test.type(Callable.class), test.bean(PlatformTransactionManager.class.getName())));
        return "inTransaction(" + callable + ")";
    }
}
