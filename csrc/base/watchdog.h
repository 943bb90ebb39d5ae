/* Stopping long work on time.
 *
 * Setting up a large formula takes seconds, in loops that look only at a stop flag: reading the
 * clock in each would slow them, and Python handles signals only when its own thread calls it. So
 * such work runs on a second thread, while the caller's thread watches the clock, the caller's flag
 * and `poll`, and raises the flag that the work looks at.
 *
 * A rule that is the caller's function may depend on the caller's thread. If it is to have only one
 * thread, just its set-up is watched, and it walks in slices on the caller's. */
#ifndef WS_WATCHDOG_H
#define WS_WATCHDOG_H

#include <pthread.h>

#include "base/base.h"

typedef struct {
    bool is_needed;
    bool walks_on_callers_thread;
    const int *callers_stop;
    bool (*poll)(void);
    int stop;
    bool has_timed_out;

    /* The work under way. It is kept off the caller's stack, because a library of green threads may
     * move that stack during `poll`. */
    void (*task)(void *);
    void *context;
    pthread_mutex_t lock;
    pthread_cond_t ended;
    bool has_ended;
} ws_watchdog;

/* If the watchdog is needed, points `settings->stop` at the watchdog's own flag. So the watchdog
 * must not move afterwards. */
void ws_watchdog_init(ws_watchdog *watchdog, ws_settings *settings, const ws_formula *formula);
/* Returns when the task has returned. The deadline is on the clock of ws_now. */
void ws_run_watched(ws_watchdog *watchdog, double deadline, void (*task)(void *), void *context);
/* Runs a short task on the caller's thread, after one look at the caller's flag. */
void ws_run_unwatched(ws_watchdog *watchdog, void (*task)(void *), void *context);

#endif
