/* The engines, and what they have in common. */
#ifndef WS_ENGINES_H
#define WS_ENGINES_H

#include "engines/engine.h"

extern const ws_engine ws_counters_engine, ws_prefetch_engine, ws_cached_engine, ws_bits_engine,
    ws_watch_engine;

bool ws_cached_fits(const ws_formula *formula);
bool ws_bits_fit(const ws_formula *formula);

/* Constants that one copy of the flip loop is compiled for. */
typedef struct {
    bool counts_breaks, sees_levels;
    uint32_t width;   /* of every clause, or 0 if that is not known */
    unsigned variant; /* each engine defines what this means */
} ws_mode;

WS_INLINE ws_mode ws_mode_of(ws_sight sees, uint32_t width, unsigned variant) {
    return (ws_mode){sees >= WS_BREAKS, sees == WS_LEVELS, width, variant};
}

WS_INLINE bool ws_has_width(const ws_formula *formula, uint32_t width) {
    return !formula->starts && formula->max_width == width;
}

/* How often a literal occurs, on average. */
WS_INLINE double ws_mean_row(const ws_formula *formula) {
    return formula->size / (double)ws_code_count(formula->variables);
}

WS_INLINE ws_row_step ws_step_for(const ws_formula *formula) {
    return ws_mean_row(formula) > 30 ? WS_LONG_STEP : WS_SHORT_STEP;
}

/* Builds the problem's index, with rows padded to the step that ws_step_for gives. */
ws_status ws_share_padded_index(ws_problem *problem);

/* Prefetches cache lines from `entries` on. They must not span more than WS_ROW_SLACK entries. */
WS_INLINE void ws_fetch_lines(const uint32_t *entries, int lines) {
    WS_UNROLLED_FOR (int line = 0; line < lines; line++)
        WS_PREFETCH((const char *)entries + 64 * line);
}

WS_INLINE ws_clause ws_mode_clause(ws_mode mode, const ws_formula *formula, uint32_t index) {
    if (!mode.width) return ws_clause_at(formula, index);
    return (ws_clause){formula->literals + (size_t)index * mode.width, mode.width};
}

#endif
