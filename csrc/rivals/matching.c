/* Augmenting paths in phases. A phase searches breadth first from all unmatched clauses at once,
 * and visits each variable at most once, so it takes linear time. Clauses go by their place in the
 * list, and are called members. */
#include "rivals/matching.h"

#include <string.h>

#include "base/memory.h"

typedef struct {
    const ws_formula *formula;
    const uint32_t *clauses;
    uint32_t count;
    const uint8_t *allowed;
    int32_t *literals; /* by member: its match, or 0 */
    uint32_t *roots;   /* by member: where the search that reached it began */
    uint32_t *queue;
    uint32_t *owners;  /* by variable: its member + 1, or 0 */
    uint32_t *finders; /* by variable: the member + 1 that reached it in this phase, or 0 */
    int32_t *found_as; /* by variable: its literal in that member */
} matching;

/* Each member on the path takes the variable that it reached, and so frees its own. */
static void augment(matching *self, uint32_t variable) {
    while (variable) {
        self->owners[variable] = self->finders[variable];
        uint32_t member = self->owners[variable] - 1;
        uint32_t freed = ws_variable(self->literals[member]);
        self->literals[member] = self->found_as[variable];
        variable = freed;
    }
}

/* Returns the number of members that it has matched. */
static uint32_t run_phase(matching *self) {
    uint32_t queued = 0, matched = 0;
    memset(self->finders, 0, ((size_t)self->formula->variables + 1) * sizeof *self->finders);
    for (uint32_t member = 0; member < self->count; member++) {
        if (self->literals[member]) continue;
        self->roots[member] = member;
        self->queue[queued++] = member;
    }
    for (uint32_t next = 0; next < queued; next++) {
        uint32_t member = self->queue[next], root = self->roots[member];
        ws_clause clause = ws_clause_at(self->formula, self->clauses[member]);
        for (uint32_t i = 0; i < clause.width && !self->literals[root]; i++) {
            uint32_t variable = ws_variable(clause.literals[i]), owner = self->owners[variable];
            if (!self->allowed[variable] || self->finders[variable]) continue;
            self->finders[variable] = member + 1;
            self->found_as[variable] = clause.literals[i];
            if (owner) {
                self->roots[owner - 1] = root;
                self->queue[queued++] = owner - 1;
            } else {
                augment(self, variable);
                matched++;
            }
        }
    }
    return matched;
}

static ws_status match(matching *self, uint8_t *values) {
    uint32_t unmatched = self->count;
    while (unmatched) {
        uint32_t matched = run_phase(self);
        if (!matched) return WS_GAVE_UP;
        unmatched -= matched;
    }
    for (uint32_t member = 0; member < self->count; member++)
        ws_make_true(values, self->literals[member]);
    return WS_SOLVED;
}

ws_status ws_satisfy_by_matching(const ws_formula *formula, const uint32_t *clauses, uint32_t count,
                                 const uint8_t *allowed, uint8_t *values) {
    size_t variables = (size_t)formula->variables + 1;
    matching self = {.formula = formula, .clauses = clauses, .count = count, .allowed = allowed};
    ws_pool pool = {0};
    self.literals = ws_take(&pool, count, sizeof *self.literals);
    self.roots = ws_take(&pool, count, sizeof *self.roots);
    self.queue = ws_take(&pool, count, sizeof *self.queue);
    self.owners = ws_take(&pool, variables, sizeof *self.owners);
    self.finders = ws_take(&pool, variables, sizeof *self.finders);
    self.found_as = ws_take(&pool, variables, sizeof *self.found_as);
    ws_status status = pool.failed ? WS_NO_MEMORY : match(&self, values);
    ws_pool_free(&pool);
    return status;
}
