/* Drives every threaded path and every engine without Python, for ThreadSanitizer and for other
 * processors. It prints a digest of all results that must be the same everywhere. */
#define _POSIX_C_SOURCE 200809L
#undef NDEBUG /* the asserts here do the work, and some compilers drop them when optimising */
#include <assert.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "engines/problem.h"

/* With the second number, each of three threads fills the widest kernel and goes on to more runs.
 */
enum { RUNS = 12, MANY_RUNS = 1000 };

static uint64_t digest;

static void note(uint64_t value) { digest = (digest ^ value) * 0x100000001B3u + 1; }

static ws_formula *generated(uint32_t k, uint32_t n, uint32_t m) {
    ws_formula *formula = ws_formula_new();
    ws_generator *generator = ws_generator_new(WS_MODEL_PAPER, k, n, 1, NULL, 0);
    assert(ws_generate(generator, formula, m) == WS_OK);
    ws_generator_free(generator);
    return formula;
}

static uint64_t rule_named(const char *name) {
    uint64_t number = 0;
    while (strcmp(ws_rule_at(number)->name, name)) number++;
    return number;
}

static ws_settings settings_for(const ws_formula *formula, uint64_t rule, ws_engine_kind engine) {
    ws_settings settings = ws_default_settings();
    settings.rule = rule;
    settings.init = WS_START_RANDOM;
    settings.max_flips = 3000;
    settings.threads = 3;
    settings.setup_threads = 2;
    settings.vector_level = ws_best_vector_level();
    static ws_overrides overrides[WS_ENGINE_WATCH + 1];
    overrides[engine] = (ws_overrides){engine, .watch_work = 2000, .kernel = WS_ANY_KERNEL};
    settings.overrides = &overrides[engine];
    ws_complete_settings(&settings, formula, formula->variables);
    return settings;
}

static void read_back(const ws_formula *formula) {
    FILE *file = tmpfile();
    static char text[1 << 16];
    for (uint32_t next = 0; next < formula->clauses;)
        fwrite(text, 1, ws_write_clauses(formula, &next, text, sizeof text), file);
    fflush(file);
    ws_formula *copy = ws_formula_new();
    ws_reader *reader = ws_reader_new(copy, false, ws_best_vector_level());
    assert(ws_reader_feed_file(reader, fileno(file), 0, (uint64_t)ftell(file), 2) == WS_OK);
    assert(ws_reader_finish(reader) == WS_OK && copy->size == formula->size);
    assert(!memcmp(copy->literals, formula->literals, copy->size * sizeof *copy->literals));
    ws_reader_free(reader);
    ws_formula_free(copy);
    fclose(file);
}

static void sample(const ws_formula *formula, ws_settings settings, unsigned runs) {
    int64_t flips[MANY_RUNS];
    uint8_t solved[MANY_RUNS];
    ws_sampler *sampler = ws_sampler_new(formula, &settings, runs, flips, solved, NULL, 0);
    ws_status status;
    while ((status = ws_sampler_run(sampler, 0.001)) == WS_RUNNING) continue;
    assert(status == WS_OK);
    for (unsigned run = 0; run < runs; run++) note((uint64_t)flips[run]);
    ws_sampler_free(sampler);
}

static ws_status run_to_end(ws_solve *solve) {
    ws_status status;
    while ((status = ws_solve_run(solve, 0.001)) == WS_RUNNING) continue;
    return status;
}

static ws_status race(const ws_formula *formula, ws_settings settings) {
    ws_solve *solve = ws_solve_new(formula, &settings, NULL);
    ws_status status = run_to_end(solve);
    assert(status != WS_WRONG_MODEL);
    ws_solve_free(solve);
    return status;
}

static void trace(const ws_formula *formula, ws_settings settings) {
    enum { FLIPS = 300 };
    uint32_t counts[FLIPS];
    settings.threads = 1;
    settings.restart = FLIPS / 2 - 1;
    ws_race *walk = ws_race_new(formula, &settings);
    assert(ws_race_begin(walk) == WS_RUNNING);
    ws_tracer *tracer = ws_tracer_new(walk);
    ws_tracer_run(tracer, counts, FLIPS, 1000);
    assert(ws_tracer_unsatisfied(tracer) == ws_race_unsatisfied(walk));
    ws_tracer_free(tracer);
    ws_race_free(walk);
}

/* Runs the rule on each engine that fits it. The watch engine fits only rules that count no breaks,
 * and the cached engine only rules that do. */
static void try_rule(const ws_formula *formula, uint64_t rule) {
    for (ws_engine_kind engine = WS_ENGINE_AUTO; engine <= WS_ENGINE_WATCH; engine++) {
        ws_status status = race(formula, settings_for(formula, rule, engine));
        note(status);
        if (status == WS_TOO_LARGE || status == WS_REFUTED) continue;
        sample(formula, settings_for(formula, rule, engine), RUNS);
        if (!ws_rule_at(rule)->racer) trace(formula, settings_for(formula, rule, engine));
        if (!ws_rule_at(rule)->loops) break;
    }
}

/* Only for a rule whose threads share one search. In a race, the winner differs from run to run. */
static void note_last_assignment(const ws_formula *formula, ws_settings settings) {
    ws_solve *solve = ws_solve_new(formula, &settings, NULL);
    ws_status status = run_to_end(solve);
    assert(status == WS_SOLVED || status == WS_GAVE_UP);
    ws_progress progress;
    ws_solve_progress(solve, &progress);
    note(progress.flips);
    for (uint32_t variable = 1; variable <= formula->variables; variable++)
        note(progress.values[variable]);
    ws_solve_free(solve);
}

/* Other processors choose other kernels, and must get the same runs. */
static void try_kernels(uint32_t n, unsigned runs) {
    ws_formula *formula = generated(3, n, 7 * n / 2);
    for (uint64_t rule = 0; rule <= rule_named("probsat"); rule++) {
        ws_settings settings = settings_for(formula, rule, WS_ENGINE_AUTO);
        settings.max_flips = 5 * n;
        sample(formula, settings, runs);
    }
    ws_formula_free(formula);
}

static void try_rivals(const ws_formula *formula) {
    uint8_t *values = calloc((size_t)formula->variables + 1, 1);
    for (ws_rival_kind kind = WS_PURE_LITERAL; kind <= WS_BACKTRACKING; kind++) {
        ws_rival *rival = ws_rival_new(formula, kind, 1);
        for (int run = 0; run < RUNS; run++) note(ws_rival_try(rival, values));
        ws_rival_free(rival);
    }
    note(ws_fix(formula, values));
    for (uint32_t variable = 1; variable <= formula->variables; variable++) note(values[variable]);
    free(values);
}

static void *raise_flag(void *flag) {
    ws_set_flag(flag, 1);
    return NULL;
}

static void interrupt(const ws_formula *unsatisfiable) {
    int stop = 0;
    ws_settings settings = settings_for(unsatisfiable, rule_named("skc"), WS_ENGINE_AUTO);
    settings.max_flips = UINT64_MAX;
    settings.stop = &stop;
    pthread_t thread;
    pthread_create(&thread, NULL, raise_flag, &stop);
    assert(race(unsatisfiable, settings) == WS_STOPPED);
    pthread_join(thread, NULL);
}

int main(void) {
    ws_formula *small[] = {generated(3, 200, 480), generated(5, 60, 1100), generated(3, 200, 2000)};
    for (int i = 0; i < 3; i++)
        for (uint64_t rule = 0; ws_rule_at(rule); rule++) try_rule(small[i], rule);
    try_kernels(40, MANY_RUNS);
    try_kernels(250, 60);
    try_kernels(900, 40);
    interrupt(small[2]);
    try_rivals(small[0]);

    /* Surveys, shared between threads, as far as their first failure and a second attempt. */
    ws_formula *dense = generated(3, 2200, 9500);
    ws_settings surveying = settings_for(dense, rule_named("survey"), WS_ENGINE_AUTO);
    surveying.max_flips = 900000;
    note_last_assignment(dense, surveying);
    ws_formula_free(dense);

    /* Every model of random formulas must come out the same on every CPU. */
    for (ws_model model = WS_MODEL_WEIGHTED; model <= WS_MODEL_REGULAR_XOR; model++) {
        double numbers[] = {model == WS_MODEL_COMMUNITY ? 7 : 0.6, 0.9, 1};
        ws_generator *generator = ws_generator_new(model, 3, 5000, 1, numbers, 3);
        ws_formula *formula = ws_formula_new();
        while (ws_generate(generator, formula, 5000) == WS_RUNNING) continue;
        for (uint32_t i = 0; i < formula->size; i++) note((uint32_t)formula->literals[i]);
        ws_generator_free(generator);
        ws_formula_free(formula);
    }

    /* A mixed formula gets simplification, and the whole schedule. */
    assert(ws_formula_add(small[2], (int32_t[]){1, 2}, NULL, 2, 1) == WS_OK);
    ws_settings scheduling = settings_for(small[2], rule_named("auto"), WS_ENGINE_AUTO);
    scheduling.max_flips = 30000;
    note(race(small[2], scheduling));

    ws_formula *large = generated(3, 100000, 150000);
    read_back(large);
    ws_settings settings = settings_for(large, rule_named("paper"), WS_ENGINE_WATCH);
    settings.max_flips = UINT64_MAX;
    assert(race(large, settings) == WS_SOLVED);

    settings = settings_for(large, rule_named("auto"), WS_ENGINE_AUTO);
    settings.time_limit = 1000; /* which brings in the watchdog */
    note(race(large, settings));

    ws_formula_free(large);
    for (int i = 0; i < 3; i++) ws_formula_free(small[i]);
    printf("%016" PRIx64 "\n", digest);
    return 0;
}
