package com.example.boot;

import static org.assertj.core.api.Assertions.assertThat;

import dev.lockstep.testkit.Finding;
import dev.lockstep.testkit.Race;
import dev.lockstep.testkit.Report;

final class Outcomes {
    private Outcomes() {}

    static String finds(Finding.Kind kind, Race race) {
        Report report = race.explore();
        System.out.println(report);
        assertThat(report.finding().map(Finding::kind)).as(report.toString()).contains(kind);
        return report.toString().replaceAll("\\s+", " ");
    }
}
