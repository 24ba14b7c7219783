package com.example.club;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.transaction.Transactional;

@ApplicationScoped
public class Welcome {
    private final Mailer mailer;

    Welcome(Mailer mailer) {
        this.mailer = mailer;
    }

    /** The mail goes out twice. */
    @Transactional
    public void welcome(long id) {
        Member member = Member.findById(id);
        if (!member.welcomed && mailer.isUp()) {
            member.welcomed = true;
            mailer.send(member.email);
        }
    }
}
