/* The cached engine: break counts kept up to date, for formulas that fit in the CPU's caches.
 *
 * A clause has one word. From the top: its number of true literals, a bit set while it is in the
 * lazy list, and the sum of its true literals' variables. With one true literal, the sum names the
 * variable whose flip would break the clause; with none it is 0, whose break count nobody reads.
 *
 * Rows are padded, and nothing in them is branched on. In a long row few clauses come to or leave
 * fewer than two true literals: one pass collects them, and a second deals with them. In a short
 * row most do, so a single pass treats all alike and adds 0 where there is nothing to add. */
#include <string.h>

#include "engines/engines.h"
#include "engines/lazy_list.h"

typedef struct {
    ws_formula formula;
    ws_index index;
    uint32_t *words;
    uint32_t *breaks;    /* by variable */
    uint32_t *collected; /* room for a row */
    ws_list list;
    uint32_t unsatisfied;
    uint32_t variable_mask; /* keeps any sum inside `breaks` */
} state;

enum { LONG_ROWS, SHORT_ROWS }; /* variants */
enum { SHORT_ROW = 30 };
enum {
    LISTED = 1 << 24,
    ONE_TRUE = 2 * LISTED,
    SUM = LISTED - 1,
    WIDEST = 63,
    MADE_UP_WORD = 4 * ONE_TRUE + LISTED
};

bool ws_cached_fits(const ws_formula *formula) {
    return formula->max_width <= WIDEST && (uint64_t)formula->max_width * formula->variables <= SUM;
}

/* By arithmetic, which no compiler turns into a branch. */
WS_INLINE uint32_t is_zero(uint32_t word) { return (uint32_t)(((uint64_t)word - 1) >> 63); }

WS_INLINE uint32_t share_of(int32_t literal) { return ONE_TRUE + ws_variable(literal); }

WS_INLINE uint32_t draw_clause(state *self, ws_mode mode, ws_walk *walk, uint32_t *spare_bits) {
    (void)mode;
    while (self->unsatisfied) {
        uint32_t clause =
            ws_list_take(&self->list, ws_draw_below(walk, self->list.length, spare_bits));
        if (!(self->words[clause] -= LISTED)) return clause;
    }
    return WS_NONE;
}

WS_INLINE uint32_t break_count(const state *self, ws_mode mode, int32_t literal) {
    (void)mode;
    WS_PREFETCH(self->index.clauses + self->index.starts[ws_code(literal)]);
    return self->breaks[ws_variable(literal)];
}

/* Returns the number of clauses that the literal has just satisfied. */
WS_INLINE uint32_t gain(state *self, ws_row row, uint32_t share) {
    uint32_t *collected = self->collected, made = 0;
    size_t count = 0;
    uint32_t two = ws_opaque(2 * ONE_TRUE);
    for (const uint32_t *at = row.begin; at < row.end; at += WS_ROW_STEP)
        WS_UNROLLED_FOR (int i = 0; i < WS_ROW_STEP; i++) {
            uint32_t *word = self->words + at[i], before = *word;
            *word = before + share;
            collected[count] = before;
            count += before < two;
        }
    for (size_t i = 0; i < count; i++) {
        uint32_t before = collected[i];
        self->breaks[before & SUM]--;
        made += before < ONE_TRUE;
    }
    return made;
}

WS_INLINE void lose(state *self, ws_row row, uint32_t share) {
    uint32_t *collected = self->collected;
    size_t count = 0;
    uint32_t two = ws_opaque(2 * ONE_TRUE);
    for (const uint32_t *at = row.begin; at < row.end; at += WS_ROW_STEP)
        WS_UNROLLED_FOR (int i = 0; i < WS_ROW_STEP; i++) {
            uint32_t clause = at[i], after = self->words[clause] -= share;
            collected[count] = clause;
            count += after < two;
        }
    for (size_t i = 0; i < count; i++) {
        uint32_t clause = collected[i], after = self->words[clause];
        self->breaks[after & SUM]++;
        self->words[clause] = after + is_zero(after) * LISTED;
        ws_list_add_if(&self->list, clause, is_zero(after));
    }
}

WS_INLINE uint32_t update_short_rows(state *self, ws_row gaining, ws_row losing, uint32_t share) {
    uint32_t made = 0, two = ws_opaque(2 * ONE_TRUE);
    for (const uint32_t *at = gaining.begin; at < gaining.end; at += WS_ROW_STEP)
        WS_UNROLLED_FOR (int i = 0; i < WS_ROW_STEP; i++) {
            uint32_t *word = self->words + at[i], before = *word;
            *word = before + share;
            self->breaks[before & self->variable_mask] -= before < two;
            made += before < ONE_TRUE;
        }
    for (const uint32_t *at = losing.begin; at < losing.end; at += WS_ROW_STEP)
        WS_UNROLLED_FOR (int i = 0; i < WS_ROW_STEP; i++) {
            uint32_t clause = at[i], after = self->words[clause] - share;
            self->words[clause] = after + is_zero(after) * LISTED;
            self->breaks[after & self->variable_mask] += after < two;
            ws_list_add_if(&self->list, clause, is_zero(after));
        }
    return made;
}

WS_INLINE void restore_made_up(state *self) {
    for (size_t i = 0; i < WS_ROW_STEP; i++) self->words[self->formula.clauses + i] = MADE_UP_WORD;
}

WS_INLINE void flip(state *self, ws_mode mode, uint32_t drawn, int32_t literal) {
    (void)mode, (void)drawn;
    ws_row losing = ws_row_at(&self->index, ws_code(literal) ^ 1);
    ws_row gaining = ws_row_at(&self->index, ws_code(literal));
    uint32_t made;
    if (mode.variant == SHORT_ROWS) {
        made = update_short_rows(self, gaining, losing, share_of(literal));
    } else {
        WS_PREFETCH(losing.begin);
        made = gain(self, gaining, share_of(literal));
        lose(self, losing, share_of(literal));
    }
    restore_made_up(self);
    self->unsatisfied += self->breaks[ws_variable(literal)] - made;
    self->breaks[ws_variable(literal)] = made;
}

WS_INLINE uint32_t unsatisfied_count(const state *self) { return self->unsatisfied; }

#include "engines/flip_loop.h"

WS_INLINE uint32_t run_variant(state *self, const ws_problem *problem, ws_walk *walk,
                               uint32_t flips, uint32_t width, unsigned variant) {
    if (problem->settings.rule == WS_RULE_SKC)
        return flip_loop(self, problem, walk, flips, (ws_mode){WS_RULE_SKC, width, variant});
    return flip_loop(self, problem, walk, flips, (ws_mode){WS_RULE_PROBSAT, width, variant});
}

static uint32_t run(void *self, const ws_problem *problem, ws_walk *walk, uint32_t flips) {
    if (ws_mean_row(problem->formula) > SHORT_ROW)
        return run_variant(self, problem, walk, flips, 0, LONG_ROWS);
    if (ws_has_width(problem->formula, 3))
        return run_variant(self, problem, walk, flips, 3, SHORT_ROWS);
    return run_variant(self, problem, walk, flips, 0, SHORT_ROWS);
}

static ws_status share(ws_problem *problem) {
    return ws_index_build(&problem->index, problem->formula, true, problem->settings.setup_threads,
                          problem->settings.stop);
}

static void *create(const ws_problem *problem, ws_pool *pool) {
    const ws_formula *formula = problem->formula;
    state *self = ws_take(pool, 1, sizeof *self);
    if (!self) return NULL;
    self->formula = *formula;
    self->index = problem->index;
    self->words = ws_take(pool, (size_t)formula->clauses + WS_ROW_STEP, sizeof(uint32_t));
    self->variable_mask = (1u << ws_bit_length(formula->variables)) - 1;
    self->breaks = ws_take(pool, (size_t)self->variable_mask + 1, sizeof(uint32_t));
    self->collected = ws_take(pool, problem->index.longest_row, sizeof(uint32_t));
    self->list = ws_list_new(pool, formula->clauses);
    return self;
}

static uint32_t fresh_word(const state *self, uint32_t index, const uint8_t *values) {
    ws_clause clause = ws_clause_at(&self->formula, index);
    uint32_t word = 0;
    for (uint32_t i = 0; i < clause.width; i++)
        word += share_of(clause.literals[i]) & -(uint32_t)ws_is_true(values, clause.literals[i]);
    return word;
}

static uint32_t reset(void *stored, const ws_problem *problem, const uint8_t *values) {
    state *self = stored;
    self->list.length = 0;
    memset(self->breaks, 0, ((size_t)self->formula.variables + 1) * sizeof *self->breaks);
    for (uint32_t clause = 0; clause < self->formula.clauses; clause++) {
        if (ws_is_raised(problem->settings.stop)) return WS_NONE;
        uint32_t word = fresh_word(self, clause, values);
        if (word / ONE_TRUE == 1) self->breaks[word & SUM]++;
        self->words[clause] = word ? word : LISTED;
        ws_list_add_if(&self->list, clause, !word);
    }
    restore_made_up(self);
    return self->unsatisfied = self->list.length;
}

static bool is_solved(const void *self) { return !unsatisfied_count(self); }

static bool is_consistent(const void *stored, const ws_problem *problem, const uint8_t *values) {
    const state *self = stored;
    uint8_t *listed = ws_list_tally(&self->list, problem->formula->clauses);
    uint32_t *breaks = ws_allocate((size_t)self->formula.variables + 1, sizeof *breaks);
    bool agrees = listed && breaks;
    uint32_t unsatisfied = 0;
    for (uint32_t clause = 0; agrees && clause < self->formula.clauses; clause++) {
        uint32_t word = fresh_word(self, clause, values);
        agrees = self->words[clause] == word + listed[clause] * LISTED && self->words[clause];
        if (word / ONE_TRUE == 1) breaks[word & SUM]++;
        unsatisfied += !word;
    }
    agrees = agrees && unsatisfied == self->unsatisfied &&
             !memcmp(breaks + 1, self->breaks + 1, self->formula.variables * sizeof *breaks);
    ws_free(listed);
    ws_free(breaks);
    return agrees;
}

const ws_engine ws_cached_engine = {WS_ENGINE_CACHED, share,        create, reset, run,
                                    is_solved,        is_consistent};
