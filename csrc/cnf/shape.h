/* Statistics of a formula, by which rules choose how to search it. None depends on the order of the
 * clauses or on the variables' numbers, except through the noise of one large sample. */
#ifndef WS_SHAPE_H
#define WS_SHAPE_H

#include "cnf/formula.h"

struct ws_shape {
    uint32_t variables; /* the number that occur in some clause */
    double mean_width;
    /* The expected number of clauses that a random assignment leaves unsatisfied, divided by the
     * variables. Random k-CNF has models up to a load of 0.53 for k = 3, and of ln 2 for large
     * k. */
    double load;
    /* The mean length of the occurrence list of a literal that is drawn from the clauses. Busy
     * variables count more, as they do in a walk. */
    double typical_row;
    /* Variables occur about as evenly as by chance, the two signs about equally often, and no two
     * variables share more clauses than by chance. Encodings fail at least one of these by far. */
    bool looks_random;
    /* Single variables lean to one sign more than by chance, as under most hidden assignments. */
    bool has_leaning_signs;
};

/* What a flip costs under `skc` or `probsat`, in visits to a clause or literal. Their engines do
 * not count their work, so this is an estimate: a flip reads about four occurrence lists. */
enum { WS_WORK_PER_STEP = 30 };
WS_INLINE uint64_t ws_flip_work(const ws_shape *shape) {
    return WS_WORK_PER_STEP + (uint64_t)(4 * shape->typical_row);
}

ws_status ws_measure_shape(const ws_formula *formula, const int *stop, ws_shape *shape);

#endif
