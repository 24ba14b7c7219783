package dev.lockstep.core.database.innodb;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

/** The report as MySQL has laid it out since 8.0.18, which is newer than the tests' server. */
class InnoDbLocksTest {
    private static final String REPORT = """

            LATEST DETECTED DEADLOCK
            ------------------------
            *** (1) TRANSACTION:
            TRANSACTION 71, ACTIVE 1 sec starting index read
            mysql tables in use 1, locked 1
            LOCK WAIT 4 lock struct(s), heap size 1128, 3 row lock(s)
            MySQL thread id 8, OS thread handle 1, query id 5 localhost lab updating
            update seat set n = 1 where id = 2

            *** (1) HOLDS THE LOCK(S):
            RECORD LOCKS space id 2 page no 4 n bits 72 index PRIMARY of table `lab`.`seat` trx id 71 lock mode S
            Record lock, heap no 2 PHYSICAL RECORD: n_fields 1; compact format; info bits 0
             0: len 4; hex 80000001; asc     ;;

            Record lock, heap no 3 PHYSICAL RECORD: n_fields 1; compact format; info bits 0
             0: len 4; hex 80000002; asc     ;;


            *** (1) WAITING FOR THIS LOCK TO BE GRANTED:
            RECORD LOCKS space id 2 page no 4 n bits 72 index PRIMARY of table `lab`.`seat` trx id 71 lock_mode X locks rec but not gap waiting
            Record lock, heap no 3 PHYSICAL RECORD: n_fields 1; compact format; info bits 0
             0: len 4; hex 80000002; asc     ;;


            *** (2) TRANSACTION:
            TRANSACTION 72, ACTIVE 1 sec starting index read
            mysql tables in use 1, locked 1
            LOCK WAIT 2 lock struct(s), heap size 1128, 1 row lock(s)
            MySQL thread id 9, OS thread handle 2, query id 4 localhost lab updating
            delete from seat where id = 2

            *** (2) HOLDS THE LOCK(S):
            RECORD LOCKS space id 2 page no 4 n bits 72 index PRIMARY of table `lab`.`seat` trx id 72 lock_mode X locks rec but not gap waiting
            Record lock, heap no 3 PHYSICAL RECORD: n_fields 1; compact format; info bits 0
             0: len 4; hex 80000002; asc     ;;


            *** (2) WAITING FOR THIS LOCK TO BE GRANTED:
            RECORD LOCKS space id 2 page no 4 n bits 72 index PRIMARY of table `lab`.`seat` trx id 72 lock_mode X locks rec but not gap waiting
            Record lock, heap no 3 PHYSICAL RECORD: n_fields 1; compact format; info bits 0
             0: len 4; hex 80000002; asc     ;;

            *** WE ROLL BACK TRANSACTION (2)
            """;

    @Test
    void eachSideHasEveryRecordThatItHoldsAndARequestIsNotHeld() {
        List<InnoDbLocks.Transaction> sides = InnoDbLocks.lastDeadlock(REPORT);

        assertThat(sides).map(InnoDbLocks.Transaction::session).containsExactly(8L, 9L);
        assertThat(sides.get(0).held())
                .filteredOn(InnoDbLocks.Entry::isGranted)
                .map(lock -> lock.mode() + " " + lock.fields())
                .containsExactly("S [80000001]", "S [80000002]");
        assertThat(sides.get(1)
                        .wanted()
                        .orElseThrow()
                        .isOfSameRow(sides.get(0).held().get(1)))
                .isTrue();
        assertThat(sides.get(1).held()).singleElement().matches(lock -> !lock.isGranted());
    }
}
