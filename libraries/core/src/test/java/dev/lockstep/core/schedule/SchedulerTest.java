package dev.lockstep.core.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(30)
class SchedulerTest implements Scheduler.Policy {
    private final Scheduler scheduler = new Scheduler(new ProbePace(), Duration.ZERO);
    private final Map<Integer, Runnable> unstarted = new ConcurrentHashMap<>();
    private final Deque<Integer> turns = new ArrayDeque<>();
    private final Set<Integer> blocked = ConcurrentHashMap.newKeySet();
    private final List<String> heard = new CopyOnWriteArrayList<>();
    private volatile RuntimeException timeIsUp;

    private void worker(int worker, Runnable... moves) {
        unstarted.put(worker, () -> {
            for (int move = 0; move < moves.length - 1; move++) {
                moves[move].run();
                scheduler.pause(worker, () -> {});
            }
            moves[moves.length - 1].run();
            scheduler.arrive(worker, () -> {});
        });
    }

    private Runnable says(String text) {
        return () -> heard.add(text);
    }

    private void play(Integer... workers) throws SQLException {
        turns.addAll(List.of(workers));
        scheduler.run(this);
    }

    @Override
    public int next() {
        if (turns.isEmpty()) {
            return Scheduler.NONE;
        }
        int next = turns.remove();
        Runnable start = unstarted.remove(next);
        if (start != null) {
            new Thread(start).start();
        }
        return next;
    }

    @Override
    public boolean allWaiting(Set<Integer> workers) {
        return blocked.containsAll(workers);
    }

    @Override
    public void waits(int worker) {
        heard.add(worker + " waits");
    }

    @Override
    public void arrived(int worker, boolean afterWait) {
        heard.add(worker + (afterWait ? " is freed" : " arrives"));
    }

    @Override
    public boolean contended() {
        return true;
    }

    @Override
    public void requireTime() {
        if (timeIsUp != null) {
            throw timeIsUp;
        }
    }

    @Test
    void workersMoveOneAtATimeInTheOrderOfThePolicy() throws SQLException {
        worker(0, says("a1"), says("a2"));
        worker(1, says("b1"), says("b2"));

        play(1, 0, 0, 1);

        assertThat(heard).containsExactly("b1", "1 arrives", "a1", "0 arrives", "a2", "0 arrives", "b2", "1 arrives");
    }

    @Test
    void aWaitLetsOthersMoveAndItsEndIsToldAfterTheMoveThatFreedIt() throws SQLException {
        Semaphore lock = new Semaphore(0);
        worker(0, () -> {
            blocked.add(0);
            lock.acquireUninterruptibly();
        });
        worker(1, () -> {
            heard.add("0 has waited: " + scheduler.hasWaited(0));
            blocked.remove(0);
            lock.release();
        });

        play(0, 1);

        assertThat(heard).containsExactly("0 waits", "0 has waited: true", "1 arrives", "0 is freed");
    }

    @Test
    void aWorkerJoinsByBeingPicked() throws SQLException {
        worker(
                0,
                () -> {
                    worker(7, says("task"));
                    turns.addFirst(7);
                },
                says("call"));

        play(0, 0);

        assertThat(heard).containsExactly("0 arrives", "task", "7 arrives", "call", "0 arrives");
    }

    @Test
    void anAbortIsThrownAndLetsPausedWorkersGo() throws InterruptedException {
        CountDownLatch unwound = new CountDownLatch(1);
        RuntimeException reason = new IllegalStateException("refused");
        worker(0, () -> {}, unwound::countDown);
        worker(1, () -> scheduler.abort(reason));

        assertThatThrownBy(() -> play(0, 1, 0)).isSameAs(reason);
        unwound.await();
        assertThat(turns).containsExactly(0);
    }

    @Test
    void aMoveThatNeverEndsIsGivenUpWhenThePolicySaysSo() {
        Semaphore never = new Semaphore(0);
        worker(0, () -> {
            timeIsUp = new IllegalStateException("time is up");
            never.acquireUninterruptibly();
        });

        assertThatThrownBy(() -> play(0)).hasMessage("time is up");
        never.release();
    }
}
