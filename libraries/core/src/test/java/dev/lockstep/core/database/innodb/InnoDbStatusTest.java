package dev.lockstep.core.database.innodb;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Set;
import org.junit.jupiter.api.Test;

class InnoDbStatusTest {
    private static final String OLD_DEADLOCK = """
            LATEST DETECTED DEADLOCK
            TRANSACTION 50, ACTIVE 0 sec starting index read
            LOCK WAIT 4 lock struct(s), heap size 1120, 2 row lock(s)
            MariaDB thread id 7, OS thread handle 1, query id 2 127.0.0.1 lockstep Updating
            """;
    private static final String LIST = """
            LIST OF TRANSACTIONS FOR EACH SESSION:
            ---TRANSACTION 61, ACTIVE 0 sec starting index read
            mysql tables in use 1, locked 1
            LOCK WAIT 2 lock struct(s), heap size 1120, 1 row lock(s)
            MariaDB thread id 8, OS thread handle 1, query id 2 127.0.0.1 lockstep Updating
            update item_none set amount = 1
            ---TRANSACTION 60, ACTIVE 1 sec
            MariaDB thread id 7, OS thread handle 1, query id 2 127.0.0.1 lockstep User sleep
            select sleep(1), '
            LOCK WAIT 2 lock struct(s)
            MariaDB thread id 7, OS thread handle 1'
            ---TRANSACTION 59, ACTIVE 1 sec
            MariaDB thread id 9, OS thread handle 1, query id 2 127.0.0.1 lockstep User lock
            END OF INNODB MONITOR OUTPUT
            """;

    @Test
    void neitherAnOldDeadlockNorAUsersSqlCountsAsAWait() {
        InnoDbStatus status = InnoDbStatus.parse(OLD_DEADLOCK + LIST);
        assertThat(status.waiting()).containsExactly(8L);
        assertThat(status.truncated()).isFalse();
        assertThat(status.outsideInnoDb(Set.of(7L, 8L, 9L, 10L))).containsExactlyInAnyOrder(9L, 10L);
    }

    @Test
    void aListThatTheServerCutIsReadAsFarAsItGoesAndKnownToBeIncomplete() {
        InnoDbStatus status = InnoDbStatus.parse(OLD_DEADLOCK + "... truncated...\n" + LIST.substring(20));
        assertThat(status.waiting()).containsExactly(8L);
        assertThat(status.truncated()).isTrue();
        assertThat(InnoDbStatus.parse(OLD_DEADLOCK + LIST.substring(0, 100)).truncated())
                .isTrue();
    }
}
