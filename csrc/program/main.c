#define _POSIX_C_SOURCE 200809L
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/parallel.h"
#include "program/program.h"

static const double PROGRESS_SECONDS = 0.25;

static void print_with_commas(uint64_t count) {
    if (count >= 1000) print_with_commas(count / 1000);
    fprintf(stderr, count >= 1000 ? ",%03" PRIu64 : "%" PRIu64, count % 1000);
}

/* Signals raise the stop flag, so slices serve only the progress line. */
static ws_status run_with_progress(ws_solve *solve) {
    double began = ws_now();
    bool has_shown = false;
    ws_status status;
    for (;;) {
        status = ws_solve_run(solve, PROGRESS_SECONDS);
        if (status != WS_RUNNING) break;
        if (!has_shown && !isatty(STDERR_FILENO)) continue;
        if (!has_shown) setvbuf(stderr, NULL, _IOLBF, 0);
        fputs("\rc ", stderr);
        print_with_commas(ws_solve_flips(solve));
        fprintf(stderr, " flips in %.0f s", ws_now() - began);
        fflush(stderr);
        has_shown = true;
    }
    if (has_shown) {
        fputs("\r\x1b[K", stderr); /* erases the progress line */
        fflush(stderr);
    }
    return status;
}

/* The solve is never freed: the answer points into it, and the process is about to end. */
static bool solve_formula(request *asked, answer *found) {
    ws_complete_settings(&asked->settings, found->formula, found->variables);
    ws_solve *solve = ws_solve_new(found->formula, &asked->settings, NULL);
    if (!solve) return false;
    found->status = run_with_progress(solve);
    ws_solve_progress(solve, &found->progress);
    return found->status != WS_NO_MEMORY && found->status != WS_TOO_LARGE &&
           found->status != WS_WRONG_MODEL;
}

/* Whether standard output is open and blocking. On a non-blocking one, stdio cannot wait for a slow
 * reader. */
static bool is_output_plain(void) {
    int flags = fcntl(STDOUT_FILENO, F_GETFL);
    return flags >= 0 && !(flags & O_NONBLOCK);
}

/* On a small formula, the faults of the heap's first pages would be a fifth of the set-up. */
static void prefault_heap(void) {
    enum { PAGE = 4096, BYTES = 30 * PAGE };
    char *volatile block = malloc(BYTES);
    if (block) ws_prefault((uintptr_t)block & -(uintptr_t)PAGE, BYTES);
    free(block);
}

static int exit_code(ws_status status) {
    if (status == WS_SOLVED) return 10;
    if (status == WS_REFUTED) return 20;
    return 0;
}

int main(int count, char **words) {
    prefault_heap();
    request asked;
    answer found = {0};
    if (count < 1) return 1;
    bool is_ordinary_solve =
        parse_arguments(words + 1, &asked) && read_environment(&asked.settings);
    if (!is_ordinary_solve || !is_output_plain()) hand_over(words);
    catch_signals();
    asked.settings.stop = &was_signalled;
    if (!read_formula(&asked, &found) || !solve_formula(&asked, &found)) {
        hand_over(words);
        found = (answer){.status = WS_STOPPED,
                         .parse_seconds = found.parse_seconds,
                         .progress.seed = asked.settings.seed};
    }
    consume_input(&asked);
    if (asked.result_file) save_result(&asked, &found);
    begin_output(NULL, false);
    print_answer(&asked, &found);
    if (ferror(stdout) || fflush(stdout)) fail_output(NULL);
    _exit(exit_code(found.status));
}
