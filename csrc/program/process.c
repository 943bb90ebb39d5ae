/* Signals and endings. */
#define _XOPEN_SOURCE 700
#define _DARWIN_C_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "program/program.h"

enum { CLOSED_PIPE = 141 };

/* The first two signals come from failed writes. By the others, a shell or a batch system ends a
 * job or enforces a limit. A signal after SIGTERM in this list stays ignored if the process began
 * with it ignored, as under nohup. walksat_plugin/_base/signals.py has the same list. */
static const int SIGNALS[] = {SIGPIPE, SIGXFSZ, SIGINT,  SIGTERM, SIGHUP,
                              SIGQUIT, SIGXCPU, SIGALRM, SIGUSR1, SIGUSR2};
enum { ALWAYS_CAUGHT = 4 };
static struct sigaction inherited[WS_COUNT(SIGNALS)];
static bool has_handlers;

int was_signalled;
static atomic_bool is_writing, is_partial_file_new;
static const char *_Atomic partial_file;

static void undo_partial_file(void) {
    if (partial_file) close(open(partial_file, O_WRONLY | O_TRUNC));
    if (partial_file && is_partial_file_new) unlink(partial_file);
}

static void on_signal(int number) {
    if (number == SIGPIPE || number == SIGXFSZ) return;     /* the write fails instead */
    if (is_writing && !ws_stop_requested(&was_signalled)) { /* `timeout` signals twice */
        static const char text[] = "\nAborted!\n";
        undo_partial_file();
        (void)!write(STDERR_FILENO, text, sizeof text - 1);
        _exit(1);
    }
    ws_set_flag(&was_signalled, 1);
}

void catch_signals(void) {
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    for (size_t i = 0; i < WS_COUNT(SIGNALS); i++) {
        sigaction(SIGNALS[i], NULL, &inherited[i]);
        if (i < ALWAYS_CAUGHT || inherited[i].sa_handler != SIG_IGN)
            sigaction(SIGNALS[i], &action, NULL);
    }
    has_handlers = true;
}

void begin_output(const char *partial, bool is_new) {
    is_partial_file_new = is_new;
    partial_file = partial;
    is_writing = true;
}

void fail_output(const char *name) {
    int error = errno;
    undo_partial_file();
    if (error == EPIPE) _exit(CLOSED_PIPE);
    fprintf(stderr, "Error: %s%s%s\n", name ? name : "", name ? ": " : "", strerror(error));
    _exit(1);
}

void hand_over(char **words) {
    for (size_t i = 0; has_handlers && i < WS_COUNT(SIGNALS); i++)
        sigaction(SIGNALS[i], &inherited[i], NULL);
    if (ws_stop_requested(&was_signalled)) {
        catch_signals();
        return;
    }
    run_python_command(words);
}
