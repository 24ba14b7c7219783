package com.example.club;

import jakarta.inject.Singleton;

@Singleton
public class Fees {
    /** It needs its caller's transaction, and one of two fees is lost. */
    public int charge(long id) {
        Member member = Member.findById(id);
        member.points--;
        member.persist();
        return member.points;
    }
}
