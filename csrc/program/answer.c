/* Prints the answer, byte for byte as walksat_plugin/cli/answer.py does. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "program/program.h"

enum { PIECE = 4096 }; /* variables; a whole number of lines */

/* Like Python's repr: the fewest digits that read back as the same number. */
static void print_real(double value) {
    char text[32];
    int decimals = 0;
    for (; decimals < 17; decimals++) {
        snprintf(text, sizeof text, "%.*e", decimals, value);
        if (strtod(text, NULL) == value) break;
    }
    int exponent = isinf(value) ? 999 : atoi(strchr(text, 'e') + 1);
    if (exponent < -4 || exponent >= 16)
        fputs(text, stdout);
    else
        printf("%.*f", decimals > exponent ? decimals - exponent : 1, value);
}

static void print_parameter(const ws_settings *settings, const ws_option *option) {
    const void *field = (const char *)settings + option->offset;
    const uint64_t *whole = field;
    const double *real = field;
    bool is_real = option->kind == WS_KIND_REAL || option->kind == WS_KIND_POSITIVE;
    if (is_real && isnan(*real)) return;
    if (option->kind == WS_KIND_SWITCH && !*whole) return;
    printf(" %s=", option->name);
    if (is_real)
        print_real(*real);
    else if (option->kind == WS_KIND_START)
        fputs(ws_start_name((ws_start)*whole), stdout);
    else if (option->kind == WS_KIND_SWITCH)
        fputs("True", stdout);
    else if (*whole == WS_NO_LIMIT)
        fputs("inf", stdout);
    else
        printf("%" PRIu64, *whole);
}

static void print_parameters(const ws_settings *settings) {
    fputs("c parameters:", stdout);
    for (unsigned i = 0;; i++) {
        const ws_rule *owner;
        const ws_option *option = ws_option_at(i, &owner);
        if (!option) break;
        bool applies = !owner || owner == ws_rule_at(settings->rule);
        if (applies && ws_option_is_reported(option)) print_parameter(settings, option);
    }
    putchar('\n');
}

/* Spells "{max_flips=inf}" as "--max-flips inf". */
static void print_advice(const char *text) {
    for (bool is_option = false; *text; text++) {
        if (*text == '{') {
            is_option = true;
            fputs("--", stdout);
        } else if (*text == '}') {
            is_option = false;
        } else if (is_option && *text == '_') {
            putchar('-');
        } else if (is_option && *text == '=') {
            putchar(' ');
        } else {
            putchar(*text);
        }
    }
}

static void print_giving_up(const ws_rule *rule, const answer *found) {
    printf("c gave up after %" PRIu64 " flips (%s)", found->progress.total_flips,
           ws_reason(found->status));
    const char *tips[WS_MOST_TIPS];
    unsigned count = ws_advice(rule, found->formula, found->status, true, tips);
    for (unsigned i = 0; i < count; i++) {
        fputs("; ", stdout);
        print_advice(tips[i]);
    }
    putchar('\n');
}

static void print_facts(const ws_settings *settings, const answer *found) {
    const ws_progress *at = &found->progress;
    printf("c walksat %s\n", WS_VERSION);
    if (found->formula)
        printf("c variables: %" PRIu32 "\nc clauses: %" PRIu32 "\n", found->variables,
               found->formula->clauses);
    printf("c rule: %s\n", ws_rule_at(settings->rule)->name);
    if (found->formula) print_parameters(settings);
    if (at->strategy) printf("c strategy: %s\n", at->strategy);
    printf("c seed: %" PRIu64 "\nc flips: %" PRIu64 "\n", at->seed, at->flips);
    if (at->total_flips != at->flips) printf("c total flips: %" PRIu64 "\n", at->total_flips);
    if (at->restarts) printf("c restarts: %" PRIu64 "\n", at->restarts);
    if (at->best_values && at->best_unsatisfied)
        printf("c best unsatisfied: %" PRIu32 "\n", at->best_unsatisfied);
    printf("c seconds: parse=%.3f setup=%.3f walk=%.3f\n", found->parse_seconds, at->setup_seconds,
           at->walk_seconds);
    if (found->status == WS_REFUTED)
        puts("c refuted by unit propagation");
    else if (found->status != WS_SOLVED)
        print_giving_up(ws_rule_at(settings->rule), found);
}

/* Prints the values on lines that begin with `mark`, or on one unfinished line if `mark` is NULL.
 * Variables above the highest that occurs are true, unless the start is all false. Stops at a
 * failed write. */
static void print_values(FILE *file, const request *asked, const answer *found,
                         const uint8_t *values, const char *mark) {
    static uint8_t piece[PIECE];
    static char text[(PIECE + 1) * WS_LITERAL_BYTES];
    bool default_value = asked->settings.init != WS_START_FALSE;
    bool replaces_v = mark && strcmp(mark, "v"); /* ws_write_values begins each line with "v" */
    for (uint32_t first = 1; first <= found->variables && !ferror(file); first += PIECE) {
        uint32_t count = (uint32_t)ws_min(PIECE, found->variables - first + 1);
        for (uint32_t i = 0; i < count; i++)
            piece[i] = first + i <= found->progress.variables ? values[first + i] : default_value;
        char *line = text, *end = text + ws_write_values(piece, first, count, mark, text);
        while (replaces_v && line < end) {
            char *next = (char *)memchr(line, '\n', (size_t)(end - line)) + 1;
            fputs(mark, file);
            fwrite(line + 1, 1, (size_t)(next - line - 1), file);
            line = next;
        }
        fwrite(line, 1, (size_t)(end - line), file);
    }
}

void print_answer(const request *asked, const answer *found) {
    const ws_progress *at = &found->progress;
    bool shows_values = !asked->no_model && !asked->result_file;
    print_facts(&asked->settings, found);
    if (found->status == WS_SOLVED) {
        puts("s SATISFIABLE");
        if (!shows_values) return;
        print_values(stdout, asked, found, at->values, "v");
        if (!ferror(stdout)) puts("v 0");
    } else {
        if (shows_values && at->best_values)
            print_values(stdout, asked, found, at->best_values, "c best");
        if (!ferror(stdout)) puts(found->status == WS_REFUTED ? "s UNSATISFIABLE" : "s UNKNOWN");
    }
}

void print_result(FILE *file, const request *asked, const answer *found) {
    if (found->status != WS_SOLVED) {
        fputs(found->status == WS_REFUTED ? "UNSAT\n" : "INDET\n", file);
        return;
    }
    fputs("SAT\n", file);
    print_values(file, asked, found, found->progress.values, NULL);
    fputs("0\n", file);
}
