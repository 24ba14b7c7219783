package com.example.boot;

import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.scheduling.annotation.AsyncConfigurer;
import org.springframework.scheduling.annotation.EnableAsync;
import org.springframework.scheduling.annotation.EnableScheduling;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;

@SpringBootApplication
@EnableAsync
@EnableCaching
@EnableScheduling
class ShopApplication implements AsyncConfigurer {
    static final BlockingQueue<Integer> TICKS = new LinkedBlockingQueue<>();

    @Autowired
    private ConfigurableApplicationContext context;

    /** It is no bean. */
    @Override
    public Executor getAsyncExecutor() {
        SimpleAsyncTaskExecutor executor = new SimpleAsyncTaskExecutor();
        executor.setVirtualThreads(
                context.getEnvironment().getProperty("spring.threads.virtual.enabled", Boolean.class, false));
        return executor;
    }

    @Bean
    ThreadPoolTaskExecutor pool() {
        return new ThreadPoolTaskExecutor();
    }

    @Bean
    SimpleAsyncTaskExecutor limited() {
        SimpleAsyncTaskExecutor executor = new SimpleAsyncTaskExecutor();
        executor.setConcurrencyLimit(3);
        return executor;
    }

    @Bean
    ExecutorService ofTheJdk() {
        return Executors.newFixedThreadPool(2);
    }

    @Bean
    ExecutorService single() {
        return Executors.newSingleThreadExecutor();
    }

    @Bean
    Gateway gateway() {
        return (item, amount) -> {};
    }

    @Scheduled(cron = "${ticks:-}")
    void tick() {
        TICKS.add(context.getBean(JdbcTemplate.class).update("update item set version = version + 1 where id = 9"));
    }
}
