/* The core's whole interface, and the only header cffi sees.
 *
 * Nothing here exits, aborts, prints or keeps global state. A call that fails leaves its objects
 * valid. Literals are DIMACS integers. An assignment is one byte per variable, indexed from 1. */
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
    WS_GAVE_UP, /* at the flip limit */
    WS_TIMED_OUT,
    WS_BAD_CHOICE, /* the caller's function gave no position in the clause */
    WS_WRONG_MODEL /* a model failed its check, which is always a bug */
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
    uint32_t size;      /* the number of literals */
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

/* The comment beside a model lists its parameters. The caller checks that their values are
 * valid. */
typedef enum {
    WS_MODEL_PAPER,
    WS_MODEL_DISTINCT,
    WS_MODEL_PLANTED,
    WS_MODEL_WEIGHTED,  /* running sums of the shares of clauses with 1 to k true literals */
    WS_MODEL_POWER_LAW, /* a, where variable i has the weight i^-a */
    WS_MODEL_COMMUNITY, /* the number of communities, and the chance of a clause within one */
    WS_MODEL_XOR,
    WS_MODEL_REGULAR_XOR /* none; the whole formula has n equations */
} ws_model;
typedef struct ws_generator ws_generator;

ws_generator *ws_generator_new(ws_model model, uint32_t k, uint32_t n, uint64_t seed,
                               const double *parameters, size_t parameter_count);
void ws_generator_free(ws_generator *generator);
/* Adds `count` clauses, or equations of 2^(k-1) clauses each. WS_RUNNING means that nothing has
 * been added yet: call again. */
ws_status ws_generate(ws_generator *generator, ws_formula *formula, uint32_t count);
/* The assignment that satisfies every planted formula with this seed. */
void ws_hidden_values(uint64_t seed, uint32_t n, uint8_t *values);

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
/* Writes `count` values as literals from variable `first`, on "v" lines or else on one unfinished
 * line. `text` needs (count + 1) * WS_LITERAL_BYTES bytes. */
size_t ws_write_values(const uint8_t *values, uint32_t first, uint32_t count, bool v_lines,
                       char *text);

/* ---- Unit propagation ---- */

/* The state of warm starts, which one solve of a growing formula leaves for the next. */
typedef struct ws_watches ws_watches;

ws_watches *ws_watches_new(void);
void ws_watches_free(ws_watches *watches);
/* Checks one model after another, at the cost of what has changed since the last. WS_SOLVED or
 * WS_WRONG_MODEL. The formula may have grown since the last call, but not otherwise changed. */
ws_status ws_watches_check(ws_watches *watches, const ws_formula *formula, const uint8_t *values);

typedef struct ws_propagator ws_propagator;

ws_propagator *ws_propagator_new(void);
void ws_propagator_free(ws_propagator *propagator);
/* False if there is no unit clause, empty clause or assumption, so propagation can be skipped. */
bool ws_can_propagate(const ws_formula *formula, size_t assumption_count);
/* WS_OK, WS_REFUTED or WS_STOPPED. The formula may have grown since the last call, but not
 * otherwise changed. */
ws_status ws_propagate(ws_propagator *propagator, const ws_formula *formula,
                       const int32_t *assumptions, size_t count, const int *stop);
/* The last call's assumptions and their consequences, less what the formula alone implies. */
const int32_t *ws_implied(const ws_propagator *propagator, uint32_t *count);
/* Like ws_implied, but including what the formula alone implies. */
const int32_t *ws_assigned(const ws_propagator *propagator, uint32_t *count);
/* The assumptions that the last call's refutation rests on. */
const int32_t *ws_core(const ws_propagator *propagator, uint32_t *count);

/* ---- Options and rules ---- */

#define WS_MAX_THREADS 1024
#define WS_MAX_PARAMETERS 8
#define WS_MAX_LIMIT 9223372036854775807
#define WS_NO_LIMIT 18446744073709551615u
#define WS_BY_DEFAULT 18446744073709551614u /* a real-valued option uses NaN instead */

typedef enum {
    WS_START_TRUE,
    WS_START_FALSE,
    WS_START_RANDOM,
    WS_START_PROPAGATE,
    WS_START_COUNT
} ws_start;
const char *ws_start_name(ws_start start);

/* An option's value is a uint64_t, or for the real kinds a double. */
typedef enum {
    WS_KIND_WHOLE,
    WS_KIND_LIMIT, /* whole, or WS_NO_LIMIT */
    WS_KIND_REAL,
    WS_KIND_POSITIVE, /* real, and above 0 */
    WS_KIND_RULE,     /* a number for ws_rule_at */
    WS_KIND_START,
    WS_KIND_SWITCH /* 0 or 1 */
} ws_option_kind;

typedef struct {
    const char *name;
    ws_option_kind kind;
    size_t offset;      /* of its value in ws_settings */
    double least, most; /* a whole number's `most` may be infinite: any that fits */
    const char *metavar, *help, *default_text;
} ws_option;

typedef struct ws_flip_loops ws_flip_loops;
typedef struct ws_engine ws_engine;
typedef struct ws_racer ws_racer;
typedef struct ws_shape ws_shape;

typedef struct ws_rule {
    const char *name;
    const char *source; /* who published it, or NULL */

    const ws_option *parameters; /* their values are those of ws_settings.parameters, in order */
    unsigned parameter_count;
    /* Returns why these values do not go together, or NULL if they do. The pointer may be NULL. */
    const char *(*objection)(const double *parameters);
    /* Replaces NaNs by defaults. A parameter that plays no part stays NaN. The pointer may be
     * NULL. */
    void (*complete)(double *parameters, const ws_formula *formula);

    ws_start start;
    /* The default number of flips per variable between restarts, or 0 for no restarts. */
    unsigned restart_per_variable;
    bool restarts_at_random;
    bool propagates; /* it walks on what unit propagation leaves */
    bool simplifies; /* the default of the option `simplify` */

    /* What the rule's steps look up, worked out once from its parameters. */
    size_t table_bytes;
    void (*tabulate)(void *table, const double *parameters);
    /* Whether the rule needs more than break counts with these values. The pointer may be NULL. */
    bool (*needs_levels)(const double *parameters);

    /* Returns the rule that should search a formula of this shape instead of this rule, or NULL to
     * keep this rule. The pointer may be NULL. */
    const struct ws_rule *(*settle)(const ws_formula *formula, const ws_shape *shape);

    /* A rule has exactly one of these. */
    const ws_flip_loops *loops; /* it flips in a uniformly drawn unsatisfied clause */
    const ws_engine *engine;    /* it keeps its own state, and makes its own steps */
    const ws_racer *racer;      /* it has several phases */
} ws_rule;

/* NULL past the last. The first is the default. */
const ws_rule *ws_rule_at(uint64_t number);

/* The one table of options, the rules' parameters included; NULL past the last. Sets *owner to the
 * only rule that the option applies to, or to NULL if it applies to all. */
const ws_option *ws_option_at(unsigned number, const ws_rule **owner);
/* Whether a solve's report lists the option among its parameters. */
bool ws_option_is_reported(const ws_option *option);

/* The caller's choice of a position in an unsatisfied clause. `facts` has four rows of `width`: the
 * literals, their breaks, makes and ages. `is_new` is 0 if `values` has changed only by this
 * function's last choice. */
typedef int64_t ws_chooser(void *context, int64_t *facts, int64_t width, const uint8_t *values,
                           int64_t value_count, int64_t is_new, double random);

typedef struct {
    ws_chooser *choose;
    /* May be NULL. After a choice outside the clause, it is called for the same clause, to find the
     * cause. */
    ws_chooser *explain;
    /* May be NULL. It is called before each walk's first flip, with that walker's values, and
     * returns the walk's own `choice_context`. NULL ends the walk like a bad choice. */
    void *(*begin)(void *context, const uint8_t *values);
    void *context;        /* for `explain` and `begin` */
    void *choice_context; /* for `choose` */
} ws_function;

typedef struct ws_overrides ws_overrides;

/* The arrays, like the formula, must outlive the solve or sampler and stay unchanged. */
typedef struct {
    /* The options */
    uint64_t seed, rule;
    double parameters[WS_MAX_PARAMETERS];
    uint64_t init, restart;
    uint64_t max_flips; /* of each walker */
    double time_limit, total_time_limit;
    uint64_t threads, simplify;

    ws_function function;      /* takes the place of `rule`, if its `choose` is set */
    const ws_rule *definition; /* of the rule; ws_complete_settings looks it up */

    /* Each variable's chance of being true at the start of a try, from variable 1. The chances
     * override `init`. */
    const double *chances;
    size_t chance_count;
    const int32_t *phases; /* override `init` and `chances` */
    size_t phase_count;
    const uint8_t *resume; /* overrides `init`, `chances` and `phases` on the first try */
    uint32_t resume_variables;
    ws_watches *watches; /* kept from earlier solves of this formula, for `resume`; or NULL */
    const int32_t *assumptions; /* literals that stay true throughout the search */
    size_t assumption_count;
    uint64_t first_walk; /* walk i has the seed ws_walk_seed(seed, first_walk + i) */
    const int *stop;     /* or NULL; once raised, it ends the search for good */
    /* May be NULL. It is called every few milliseconds, on the caller's thread, while a large
     * formula keeps a call from returning. Returning true ends the search like `stop`. */
    bool (*poll)(void);

    /* These change no result. */
    unsigned setup_threads;
    ws_vector_level vector_level;

    const ws_overrides *overrides; /* forces an engine, for tests and measurements; or NULL */
} ws_settings;

/* With every option at its default. */
ws_settings ws_default_settings(void);
/* Works out the defaults that depend on the rule and on a formula that declares `variables`.
 * Solves, races and samplers need settings that have been completed in this way. */
void ws_complete_settings(ws_settings *settings, const ws_formula *formula, uint32_t variables);

/* The default flip limit when a complete solver takes over within a budget. */
uint64_t ws_brief_flips(const ws_settings *settings, const ws_formula *formula);

/* Walk 0 has `seed` itself. */
uint64_t ws_walk_seed(uint64_t seed, uint64_t walk);

/* ---- Solving ---- */

/* The walker that found a model; else the one that came closest, or the first. */
typedef struct {
    uint64_t seed;
    uint64_t flips;
    uint64_t total_flips; /* summed over all walkers, as `restarts` is */
    uint64_t restarts;
    uint32_t variables;
    const uint8_t *values;      /* NULL if no walk began */
    const uint8_t *best_values; /* NULL under rules that choose the literal uniformly */
    uint32_t best_unsatisfied;
    bool is_of_original;  /* whether a walk on the formula as it was given found these values */
    const char *strategy; /* the rule that found these values, if another chose it; or NULL */
    double setup_seconds, walk_seconds;
} ws_progress;

/* A whole solve, from propagation to the check of the model. */
typedef struct ws_solve ws_solve;

/* `propagator` is NULL, or one that has been used only on this formula as it grew. After a
 * refutation it holds the core. */
ws_solve *ws_solve_new(const ws_formula *formula, const ws_settings *settings,
                       ws_propagator *propagator);
void ws_solve_free(ws_solve *solve);
/* Works for about `seconds`, or longer while it sets up. Anything but WS_RUNNING is final.
 * Where slices end has no effect on the result. WS_TOO_LARGE if a forced engine does not fit. */
ws_status ws_solve_run(ws_solve *solve, double seconds);
/* The flips of all threads so far. Unlike ws_solve_progress, this takes constant time. */
uint64_t ws_solve_flips(const ws_solve *solve);
void ws_solve_progress(ws_solve *solve, ws_progress *progress);

/* How a solve ended, in a word or two. */
const char *ws_reason(ws_status status);
/* Writes what to try after a solve of this formula has ended with `status`, and returns the number
 * of tips. "{name=value}" stands for an option, which each interface spells in its own way. `rule`
 * is NULL for a function. */
#define WS_MOST_TIPS 4
unsigned ws_advice(const ws_rule *rule, const ws_formula *formula, ws_status status,
                   bool may_add_fallback, const char *tips[WS_MOST_TIPS]);

/* Walkers racing to the first model, without the rest of a solve; for traces. Propagation
 * must not refute the formula and assumptions, and the rule has no racer of its own. */
typedef struct ws_race ws_race;

ws_race *ws_race_new(const ws_formula *formula, const ws_settings *settings);
void ws_race_free(ws_race *race);
/* Call once, and go on only after WS_RUNNING. */
ws_status ws_race_begin(ws_race *race);
ws_status ws_race_run(ws_race *race, double seconds);
/* Moves the first walker by at most `flips`, writing (clause, position) for each. A rule with an
 * engine of its own gives the variable, or 0 if it flipped none, in place of the clause. If
 * `choices` is NULL, it walks at full speed. */
ws_status ws_race_log(ws_race *race, uint32_t *choices, uint32_t flips);
/* The clauses that the first walker leaves unsatisfied. */
uint32_t ws_race_unsatisfied(const ws_race *race);
uint64_t ws_race_flips(const ws_race *race);
void ws_race_progress(ws_race *race, ws_progress *progress);

/* Counts the clauses that a race's first walker leaves unsatisfied, flip by flip. The race must
 * have begun, and must not be run in any other way. */
typedef struct ws_tracer ws_tracer;

ws_tracer *ws_tracer_new(ws_race *race);
void ws_tracer_free(ws_tracer *tracer);
uint32_t ws_tracer_unsatisfied(const ws_tracer *tracer);
/* Walks for about `seconds` and at most `flips`, and writes the count after each flip. If a restart
 * follows the flip, that is the count of the new start. */
ws_status ws_tracer_run(ws_tracer *tracer, uint32_t *counts, uint32_t flips, double seconds);

/* Independent runs, whose results do not depend on the number of threads. `solved` gets 1 for a
 * checked model. `models`, unless NULL, has a row of `row_length` values for each run, and gets the
 * model there, from variable 1. */
typedef struct ws_sampler ws_sampler;

ws_sampler *ws_sampler_new(const ws_formula *formula, const ws_settings *settings, uint64_t runs,
                           int64_t *flips, uint8_t *solved, uint8_t *models, size_t row_length);
void ws_sampler_free(ws_sampler *sampler);
/* WS_RUNNING until every run has ended, then WS_OK. WS_REFUTED if propagation finds a conflict. */
ws_status ws_sampler_run(ws_sampler *sampler, double seconds);
uint64_t ws_sampler_finished(const ws_sampler *sampler);
/* Reports the shortest run that found a model, or the first of equally short ones. If no run found
 * a model, `progress->values` is NULL. */
void ws_sampler_progress(const ws_sampler *sampler, ws_progress *progress);

/* ---- The paper's simple rivals ---- */

typedef enum { WS_PURE_LITERAL, WS_UNIT_CLAUSE, WS_SHORTEST_CLAUSE, WS_BACKTRACKING } ws_rival_kind;
typedef struct ws_rival ws_rival;

ws_rival *ws_rival_new(const ws_formula *formula, ws_rival_kind kind, uint64_t seed);
void ws_rival_free(ws_rival *rival);
/* One pass, in linear time. On success `values` holds a model. */
bool ws_rival_try(ws_rival *rival, uint8_t *values);

/* Coja-Oghlan's deterministic algorithm Fix. WS_SOLVED with a model in `values`, or WS_GAVE_UP. */
ws_status ws_fix(const ws_formula *formula, uint8_t *values);

#endif
