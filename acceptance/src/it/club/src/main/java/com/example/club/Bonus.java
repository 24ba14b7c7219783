package com.example.club;

import io.quarkus.arc.Unremovable;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.transaction.Transactional;

/** Its test spies on it. */
@ApplicationScoped
@Unremovable
public class Bonus {
    @Transactional
    public void grant(long id) {
        Member.update("points = points + 1 where id = ?1", id);
    }
}
