/* Variables ranked by a positive score, so that a uniform one of the best is found in O(log n).
 *
 * It is a tournament tree over the variables. A node has the best score below it, and the number of
 * variables that reach that score. */
#ifndef WS_RANKING_H
#define WS_RANKING_H

#include "base/memory.h"

enum { WS_FAN_OUT = 16, WS_MOST_LEVELS = 8 };

typedef struct {
    int64_t best; /* 0 if nothing is ranked below it */
    int64_t ties;
} ws_rank;

typedef struct {
    ws_rank *levels[WS_MOST_LEVELS]; /* from the variables up */
    ws_rank *root;
    unsigned height;
} ws_ranking;

ws_ranking *ws_ranking_new(ws_pool *pool, uint32_t variables);
void ws_ranking_clear(ws_ranking *ranking);
/* The score 0 takes a variable out. */
void ws_ranking_set(ws_ranking *ranking, uint32_t variable, int64_t score);
/* Of the variables with the best score, in rising order, returns the one at index `number`. */
uint32_t ws_ranking_tie(const ws_ranking *ranking, uint32_t number);

#endif
