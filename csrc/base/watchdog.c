#define _POSIX_C_SOURCE 200809L
#include "base/watchdog.h"

#include <math.h>
#include <time.h>

#include "base/parallel.h"

/* In literals and variables. No phase takes more than about 30 ms on a smaller formula. */
enum { LEAST_WATCHED_SIZE = 1 << 17 };
enum { LOOK_NANOSECONDS = 5000000, SECOND = 1000000000 };

void ws_watchdog_init(ws_watchdog *self, ws_settings *settings, const ws_formula *formula) {
    bool is_large = (uint64_t)formula->size + formula->variables >= LEAST_WATCHED_SIZE;
    bool has_deadline = isfinite(fmin(settings->time_limit, settings->total_time_limit));
    *self = (ws_watchdog){.is_needed = is_large && (settings->poll || has_deadline),
                          .walks_on_callers_thread =
                              settings->function.choose && settings->threads == 1,
                          .callers_stop = settings->stop,
                          .poll = settings->poll};
    settings->poll = NULL; /* `poll` may be called only on the caller's thread */
    if (!self->is_needed) return;
    self->stop = ws_stop_requested(settings->stop);
    settings->stop = &self->stop;
}

static void *run_job(void *argument) {
    ws_watchdog *self = argument;
    self->task(self->context);
    pthread_mutex_lock(&self->lock);
    self->has_ended = true;
    pthread_cond_signal(&self->ended);
    pthread_mutex_unlock(&self->lock);
    return NULL;
}

static bool ends_before_the_next_look(ws_watchdog *self) {
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_sec += (until.tv_nsec + LOOK_NANOSECONDS) / SECOND;
    until.tv_nsec = (until.tv_nsec + LOOK_NANOSECONDS) % SECOND;
    pthread_mutex_lock(&self->lock);
    if (!self->has_ended) pthread_cond_timedwait(&self->ended, &self->lock, &until);
    bool has_ended = self->has_ended;
    pthread_mutex_unlock(&self->lock);
    return has_ended;
}

static void look(ws_watchdog *self, double deadline) {
    if (ws_stop_requested(&self->stop)) return;
    bool is_stopped = (self->poll && self->poll()) || ws_stop_requested(self->callers_stop);
    self->has_timed_out = !is_stopped && ws_now() >= deadline;
    if (is_stopped || self->has_timed_out) ws_set_flag(&self->stop, 1);
}

void ws_run_unwatched(ws_watchdog *self, void (*task)(void *), void *context) {
    if (ws_stop_requested(self->callers_stop)) ws_set_flag(&self->stop, 1);
    task(context);
}

void ws_run_watched(ws_watchdog *self, double deadline, void (*task)(void *), void *context) {
    if (!self->is_needed) {
        task(context);
        return;
    }
    if (ws_stop_requested(self->callers_stop)) ws_set_flag(&self->stop, 1);
    self->task = task;
    self->context = context;
    self->has_ended = false;
    pthread_mutex_init(&self->lock, NULL);
    pthread_cond_init(&self->ended, NULL);
    pthread_t thread;
    if (ws_start_thread(&thread, run_job, self)) {
        while (!ends_before_the_next_look(self)) look(self, deadline);
        pthread_join(thread, NULL);
    } else {
        task(context);
    }
    pthread_cond_destroy(&self->ended);
    pthread_mutex_destroy(&self->lock);
}
