/* The lookup kernel's set-up. lookup.h explains the layout. */
#include "engines/lookup.h"

#include <string.h>

static void clear_line(ws_line *line, uint16_t dummy_clause) {
    line->signs = UINT32_MAX;
    for (size_t i = 0; i < SURE_STEPS; i++) line->clauses[LINE + i] = dummy_clause;
}

static void fill_slot(ws_line *line, uint32_t slot, uint32_t code) {
    line->bytes[slot] = (uint8_t)(code / 2 / 8);
    line->bits[slot] = (uint8_t)(1 << code / 2 % 8);
    if (code % 2 == 0) line->signs &= ~((uint32_t)1 << slot);
}

static void fill_lines(ws_lookup *self, uint16_t dummy_clause) {
    uint32_t used = (uint32_t)ws_code_count(self->variables);
    uint16_t last_lines[WS_MOST_KERNEL_CODES];
    for (uint16_t code = 0; code < used; code++) {
        last_lines[code] = code;
        clear_line(&self->lines[code], dummy_clause);
    }
    for (uint16_t clause = 0; clause < self->clauses; clause++) {
        ws_triple triple = self->triples[clause];
        for (size_t i = 0; i < triple.width; i++) {
            uint16_t *last = &last_lines[triple.codes[i] ^ 1];
            ws_line *line = &self->lines[*last];
            if (line->length == LINE) {
                line->next = *last = (uint16_t)used++;
                line = &self->lines[line->next];
                clear_line(line, dummy_clause);
            }
            fill_slot(line, line->length, triple.codes[(i + 1) % 3]);
            fill_slot(line, LINE + line->length, triple.codes[(i + 2) % 3]);
            line->clauses[line->length++] = clause;
        }
    }
}

static void *create(ws_problem *problem, ws_pool *pool) {
    const ws_formula *formula = problem->formula;
    ws_lookup *self = ws_take(pool, 1, sizeof *self);
    if (!self) return NULL;
    self->variables = formula->variables;
    self->clauses = formula->clauses;
    self->table_count = formula->variables / 8 / TABLE_BYTES + 1;
    self->is_ranked = problem->engines[0] == &ws_bits_engine;
    WS_ASSERT(self->table_count <= MOST_TABLES && !problem->is_uniform);
    WS_ASSERT(self->clauses <= (self->is_ranked ? WS_MOST_RANKED_CLAUSES : WS_MOST_LISTED_CLAUSES));
    size_t seats = WS_LOOKUP_SEATS;
    size_t codes = ws_code_count(formula->variables), room = (size_t)formula->clauses + 1;
    self->triples = ws_take(pool, room, sizeof *self->triples);
    self->lines = ws_take(pool, codes + formula->size / LINE, sizeof *self->lines);
    self->walks = ws_take(pool, seats, sizeof *self->walks);
    uint8_t *is_false = ws_take(pool, seats, codes), *is_listed = ws_take(pool, seats, room);
    uint16_t *lists = ws_take(pool, seats * room, sizeof *lists);
    if (pool->failed) return NULL;
    for (size_t seat = 0; seat < seats; seat++) {
        self->walks[seat].is_false = is_false + seat * codes;
        self->walks[seat].is_listed = is_listed + seat * room;
        self->walks[seat].list = lists + seat * room;
    }
    ws_list_triples(problem, self->triples);
    fill_lines(self, (uint16_t)(self->is_ranked ? WS_MOST_RANKED_CLAUSES : self->clauses));
    return self;
}

static void load_values(const ws_lookup *self, ws_lookup_walk *walk, const uint8_t *values) {
    uint8_t *is_false = walk->is_false, bits[MOST_TABLES * TABLE_BYTES] = {0};
    is_false[0] = true;
    for (size_t variable = 1, last = self->variables; variable <= last; variable++) {
        is_false[2 * variable] = !values[variable];
        is_false[2 * variable + 1] = values[variable];
        bits[variable / 8] |= (uint8_t)(values[variable] << variable % 8);
    }
    memcpy(walk->tables, bits, TABLE_BYTES);
    for (size_t i = TABLE_BYTES; i < sizeof bits; i++)
        walk->tables[i] = bits[i] ^ bits[i - TABLE_BYTES];
}

static void rank_unsatisfied(const ws_lookup *self, ws_lookup_walk *walk) {
    uint32_t count = 0;
    for (uint32_t word = 0; word < RANKED_WORDS; word++) {
        walk->before[word] = (int16_t)count;
        uint64_t bits = 0;
        for (size_t clause = ws_min(64 * word + 64, self->clauses); clause > 64 * word; clause--)
            bits = 2 * bits + ws_is_unsatisfied_triple(walk, &self->triples[clause - 1]);
        walk->unsatisfied[word] = bits;
        if (bits) count += (uint32_t)__builtin_popcountll(bits);
    }
    walk->length = count;
}

static void list_unsatisfied(const ws_lookup *stored, ws_lookup_walk *stored_walk) {
    /* No store through a byte pointer can alias these copies. */
    const ws_lookup self = *stored;
    ws_lookup_walk walk = {.is_false = stored_walk->is_false};
    uint16_t *list = stored_walk->list;
    uint8_t *is_listed = stored_walk->is_listed;
    uint32_t length = 0;
    for (uint32_t clause = 0; clause < self.clauses; clause++) {
        list[length] = (uint16_t)clause;
        length += is_listed[clause] = ws_is_unsatisfied_triple(&walk, &self.triples[clause]);
    }
    is_listed[self.clauses] = true;
    stored_walk->length = length;
}

static void load(void *stored, uint32_t seat, const uint8_t *values) {
    const ws_lookup *self = stored;
    load_values(self, &self->walks[seat], values);
    if (self->is_ranked)
        rank_unsatisfied(self, &self->walks[seat]);
    else
        list_unsatisfied(self, &self->walks[seat]);
}

static void store(const void *stored, uint32_t seat, uint8_t *values) {
    const ws_lookup *self = stored;
    const uint8_t *is_false = self->walks[seat].is_false;
    for (size_t variable = 1, last = self->variables; variable <= last; variable++)
        values[variable] = is_false[2 * variable + 1];
}

static uint32_t run(void *state, const ws_problem *problem, ws_seats *seats) {
    return problem->rule->loops->lookup_avx2(state, problem, seats);
}

const ws_kernel ws_lookup_kernel = {create, load, store, run};
