/* The list that clauses are drawn from. It holds every unsatisfied clause once, and also some that
 * have been satisfied since; those are dropped when drawn. Drawing until a truly unsatisfied clause
 * comes up is exactly uniform, and needs no record of where a clause stands in the list. */
#ifndef WS_LAZY_LIST_H
#define WS_LAZY_LIST_H

#include "engines/engine.h"

typedef struct {
    uint32_t *clauses;
    size_t length;
} ws_list;

/* The list has one spare slot, because ws_list_add_if writes even when it adds nothing. */
WS_INLINE ws_list ws_list_new(ws_pool *pool, size_t capacity) {
    return (ws_list){ws_take(pool, capacity + 1, sizeof(uint32_t)), 0};
}

/* The condition is unpredictable, so this takes no branch. */
WS_INLINE void ws_list_add_if(ws_list *list, uint32_t clause, bool condition) {
    list->clauses[list->length] = clause;
    list->length += condition;
}

WS_INLINE uint32_t ws_list_take(ws_list *list, uint32_t slot) {
    WS_ASSERT(slot < list->length);
    uint32_t clause = list->clauses[slot];
    list->clauses[slot] = list->clauses[--list->length];
    return clause;
}

/* Returns a uniform number in [0, bound), from the high half of the next word of `walk->draws`.
 * Sets *spare_bits to the low half. */
WS_INLINE uint32_t ws_draw_below(ws_walk *walk, uint32_t bound, uint32_t *spare_bits) {
    uint64_t word = ws_word(&walk->draws);
    *spare_bits = (uint32_t)word;
    return ws_below_from((uint32_t)(word >> 32), &walk->choices, bound);
}

#endif
