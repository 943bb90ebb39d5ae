/* The core's whole interface, and the only header cffi sees.
 *
 * Nothing here exits, aborts, prints or keeps global state. A call that fails leaves its objects
 * valid. Literals are DIMACS integers. An assignment is one byte a variable, indexed from 1. */
#ifndef WALKSAT_H
#define WALKSAT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define WS_MAX_VARIABLE 268435455
#define WS_MAX_SIZE 2147483647 /* of clauses, and of literals */
#define WS_NONE 4294967295

typedef enum {
    WS_OK,
    WS_NO_MEMORY,
    WS_TOO_LARGE,
    WS_BAD_LITERAL,
    WS_BAD_TEXT,    /* the reader's summary says why */
    WS_READ_FAILED, /* errno says why */
    WS_STOPPED,     /* the caller's flag was raised */
    WS_RUNNING,     /* the slice is over: call again */
    WS_SOLVED,
    WS_REFUTED,
    WS_GAVE_UP
} ws_status;

/* Every level gives the same results. */
typedef enum { WS_PORTABLE, WS_AVX2, WS_AVX512 } ws_vector_level;
ws_vector_level ws_best_vector_level(void);

/* Sets a stop flag atomically, so another thread may be watching it. */
void ws_set_flag(int *flag, int value);

/* ---- Formulas ---- */

typedef struct {
    int32_t *literals;
    uint32_t *starts; /* clauses + 1 offsets; NULL while every clause has max_width literals */
    uint32_t clauses;
    uint32_t size;      /* of literals */
    uint32_t variables; /* the highest that occurs */
    uint32_t max_width;
    bool has_empty_clause;
    bool has_unit_clause; /* one literal, perhaps repeated */
    size_t literal_capacity;
    size_t start_capacity;
} ws_formula;

ws_formula *ws_formula_new(void);
void ws_formula_free(ws_formula *formula);
/* Adds all the clauses or none. Without `widths`, each has `width` literals. */
ws_status ws_formula_add(ws_formula *formula, const int32_t *literals, const uint32_t *widths,
                         size_t width, size_t clauses);
ws_status ws_formula_extend(ws_formula *formula, const ws_formula *more);

/* The first clause without a true literal, or WS_NONE. A value above 1 means unassigned. */
uint32_t ws_first_unsatisfied(const ws_formula *formula, const uint8_t *values, unsigned threads);
/* Writes the literals of the variables 1..variables. */
void ws_values_to_literals(const uint8_t *values, uint32_t variables, int32_t *literals);
/* Assigns literals up to `variables`; returns the first that contradicts a value, or 0. */
int32_t ws_literals_to_values(const int32_t *literals, size_t count, uint8_t *values,
                              uint32_t variables);

/* ---- Random formulas ---- */

typedef enum { WS_MODEL_PAPER, WS_MODEL_DISTINCT, WS_MODEL_PLANTED } ws_model;
typedef struct ws_generator ws_generator;

ws_generator *ws_generator_new(ws_model model, uint32_t k, uint32_t n, uint64_t seed);
void ws_generator_free(ws_generator *generator);
ws_status ws_generate(ws_generator *generator, ws_formula *formula, uint32_t clauses);

/* ---- DIMACS ---- */

typedef enum {
    WS_FAULT_NONE,
    WS_FAULT_TOKEN,
    WS_FAULT_HEADER,
    WS_FAULT_LATE_HEADER,
    WS_FAULT_HEADER_LIMIT,
    WS_FAULT_VARIABLE_LIMIT,
    WS_FAULT_UNDECLARED_VARIABLE,
    WS_FAULT_AFTER_END,
    WS_FAULT_CUT_OFF
} ws_fault;

/* What the reader saw. Whether the body agrees with the header is for the caller to judge. */
typedef struct {
    ws_fault fault;
    char text[64]; /* the offending token or header */
    uint32_t text_length;
    uint64_t line;
    uint64_t header_line; /* 0 without a header */
    uint32_t declared_variables;
    uint32_t declared_clauses;
    uint64_t open_lines; /* lines that end inside a clause */
    uint64_t first_open_line;
    uint64_t stray_zeros; /* dropped: after the last declared clause, with nothing behind them */
    bool final_zero_missing;
} ws_reader_summary;

typedef struct ws_reader ws_reader;

ws_reader *ws_reader_new(ws_formula *formula, bool relaxed, ws_vector_level level);
void ws_reader_free(ws_reader *reader);
/* The text may be cut anywhere. After a failure, only the summary is of use. */
ws_status ws_reader_feed(ws_reader *reader, const char *text, size_t length);
/* Feeds a stretch of a regular file, scanning it on up to two threads. */
ws_status ws_reader_feed_file(ws_reader *reader, int descriptor, uint64_t offset, uint64_t length,
                              unsigned threads);
ws_status ws_reader_finish(ws_reader *reader);
const ws_reader_summary *ws_reader_summarise(const ws_reader *reader);

/* Writes whole clauses from *next on while they fit, advances *next and returns the bytes written.
 * A clause needs WS_LITERAL_BYTES for each literal and for its 0. */
#define WS_LITERAL_BYTES 16
size_t ws_write_clauses(const ws_formula *formula, uint32_t *next, char *text, size_t capacity);
/* Writes `count` values as literals from variable `first`, on "v" lines or else on one open line.
 * Needs WS_LITERAL_BYTES for each and once more. */
size_t ws_write_values(const uint8_t *values, uint32_t first, uint32_t count, bool v_lines,
                       char *text);

/* ---- Unit propagation ---- */

typedef struct ws_propagator ws_propagator;

ws_propagator *ws_propagator_new(void);
void ws_propagator_free(ws_propagator *propagator);
/* WS_OK, WS_REFUTED or WS_STOPPED. The formula may have grown since the last call, but not
 * otherwise changed. */
ws_status ws_propagate(ws_propagator *propagator, const ws_formula *formula,
                       const int32_t *assumptions, size_t count, const int *stop);
/* The last call's assumptions and their consequences, less what the formula alone implies. */
const int32_t *ws_implied(const ws_propagator *propagator, uint32_t *count);
/* The assumptions that the last call's refutation rests on. */
const int32_t *ws_core(const ws_propagator *propagator, uint32_t *count);

/* ---- Walks ---- */

typedef enum { WS_RULE_UNIFORM, WS_RULE_SKC, WS_RULE_PROBSAT } ws_rule;
typedef enum { WS_START_FALSE, WS_START_TRUE, WS_START_RANDOM } ws_start;
typedef enum {
    WS_ENGINE_AUTO,
    WS_ENGINE_COUNTERS,
    WS_ENGINE_PREFETCH,
    WS_ENGINE_CACHED,
    WS_ENGINE_BITS,
    WS_ENGINE_WATCH
} ws_engine_kind;

/* The arrays, like the formula, must outlive the search or sampler and stay unchanged. */
typedef struct {
    ws_rule rule;
    double noise;
    double cb;
    double eps; /* 0 for the exponential weights */
    ws_start start;
    const int32_t *phases; /* override `start` */
    size_t phase_count;
    const uint8_t *resume; /* overrides both, on the first try */
    uint32_t resume_variables;
    const int32_t *assumptions; /* fixed; ws_propagate must not refute them */
    size_t assumption_count;
    uint64_t restart; /* flips a try; 0 for one try */
    bool restart_at_random;
    uint64_t max_flips; /* of each walk */
    uint64_t seed;
    uint64_t first_walk; /* walk i has the seed ws_walk_seed(seed, first_walk + i) */
    unsigned threads;
    unsigned setup_threads;
    const int *stop; /* or NULL; once raised, it ends the search for good */
    ws_vector_level vector_level;
    ws_engine_kind engine; /* anything but WS_ENGINE_AUTO is for tests and benchmarks */
    uint64_t watch_work;   /* likewise: when the watch engine hands over; 0 for the default */
} ws_settings;

/* Walk 0 has `seed` itself. */
uint64_t ws_walk_seed(uint64_t seed, uint64_t walk);

/* The walker that found a model; else the one that came closest, or the first. */
typedef struct {
    uint64_t seed;
    uint64_t flips;
    uint64_t total_flips; /* of all walkers, like the restarts */
    uint64_t restarts;
    uint32_t variables;
    const uint8_t *values;
    const uint8_t *best_values; /* NULL under the uniform rule */
    uint32_t best_unsatisfied;
    ws_engine_kind engine;
} ws_progress;

/* One walker a thread, racing to the first model. The formula has no empty clause. */
typedef struct ws_search ws_search;

ws_search *ws_search_new(const ws_formula *formula, const ws_settings *settings);
void ws_search_free(ws_search *search);
/* Call once, and go on only after WS_OK. WS_TOO_LARGE if a forced engine does not fit. */
ws_status ws_search_prepare(ws_search *search);
/* Walks for about `seconds`. Where slices end has no effect on a walk. */
ws_status ws_search_run(ws_search *search, double seconds);
/* Moves the first walker by at most `flips`, writing (clause, position) for each. */
ws_status ws_search_log(ws_search *search, uint32_t *choices, uint32_t flips);
void ws_search_progress(const ws_search *search, ws_progress *progress);
/* Recounts all incremental state from the assignments; for tests. */
bool ws_search_is_consistent(const ws_search *search);

/* Independent walks, whose results do not depend on the number of threads. `outcomes` gets 1 for a
 * checked model, 0 for none, and WS_WRONG_MODEL for one that failed its check. */
#define WS_WRONG_MODEL 2
typedef struct ws_sampler ws_sampler;

ws_sampler *ws_sampler_new(const ws_formula *formula, const ws_settings *settings, uint64_t runs,
                           double seconds_a_run, int64_t *flips, uint8_t *outcomes);
void ws_sampler_free(ws_sampler *sampler);
ws_status ws_sampler_prepare(ws_sampler *sampler);
/* WS_RUNNING until every run has ended, then WS_OK. */
ws_status ws_sampler_run(ws_sampler *sampler, double seconds);
uint64_t ws_sampler_finished(const ws_sampler *sampler);

/* ---- The paper's simple rivals ---- */

typedef enum { WS_PURE_LITERAL, WS_UNIT_CLAUSE, WS_SHORTEST_CLAUSE } ws_rival_kind;
typedef struct ws_rival ws_rival;

ws_rival *ws_rival_new(const ws_formula *formula, ws_rival_kind kind, uint64_t seed);
void ws_rival_free(ws_rival *rival);
/* One pass, in linear time. On success `values` holds a model. */
bool ws_rival_try(ws_rival *rival, uint8_t *values);

#endif
