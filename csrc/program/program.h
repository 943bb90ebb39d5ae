/* The native front of the `walksat` command: the only C that prints or exits.
 *
 * It does an ordinary solve by itself, and prints what the Python command would. At anything else
 * it hands over to that command, before it has written or consumed anything, so that every warning
 * and error is worded in one place. A function that returns false means: hand over. */
#ifndef WS_PROGRAM_H
#define WS_PROGRAM_H

#include <stdio.h>

#include "base/base.h"

typedef struct {
    const char *file; /* NULL for standard input */
    const char *result_file;
    bool no_model;
    ws_settings settings;
} request;

typedef struct {
    ws_status status;
    const ws_formula *formula; /* NULL if a signal came while reading */
    uint32_t variables;        /* declared ones included */
    double parse_seconds;
    ws_progress progress;
} answer;

/* arguments.c */
bool parse_arguments(char **words, request *into);
bool read_environment(ws_settings *settings);

/* input.c */
bool read_formula(const request *asked, answer *into);
void consume_input(const request *asked);

/* answer.c */
void print_answer(const request *asked, const answer *found);
void print_result(FILE *file, const request *asked, const answer *found);

/* result_file.c */
bool is_plain_result_path(const char *path);
void save_result(const request *asked, const answer *found);

/* python_command.c */
_Noreturn void run_python_command(char **words);

/* process.c */
extern int was_signalled; /* the solve's stop flag */
void catch_signals(void);
/* Replaces this process by the Python command. Returns only if a signal has come, since the exec
 * would lose that signal. */
void hand_over(char **words);
/* After this call, a first signal breaks the output off. It also empties the file `partial`, unless
 * that is NULL, and removes the file if it `is_new`. */
void begin_output(const char *partial, bool is_new);
/* Ends the process after a failed write to the file `name`, or to standard output if that is
 * NULL. */
_Noreturn void fail_output(const char *name);

#endif
