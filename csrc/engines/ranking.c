#include "engines/ranking.h"

ws_ranking *ws_ranking_new(ws_pool *pool, uint32_t variables) {
    ws_ranking *self = ws_take(pool, 1, sizeof *self);
    if (!self) return NULL;
    size_t nodes = (size_t)variables + 1, total = 0, starts[WS_MOST_LEVELS];
    for (; nodes > 1; total += nodes * WS_FAN_OUT) {
        WS_ASSERT(self->height + 1 < WS_MOST_LEVELS);
        starts[self->height++] = total;
        nodes = (nodes + WS_FAN_OUT - 1) / WS_FAN_OUT;
    }
    starts[self->height] = total;
    ws_rank *all = ws_take(pool, total + 1, sizeof *all);
    for (unsigned level = 0; all && level <= self->height; level++)
        self->root = self->levels[level] = all + starts[level];
    return self;
}

static void clear_below(ws_ranking *self, unsigned level, size_t node) {
    if (!self->levels[level][node].best) return;
    self->levels[level][node] = (ws_rank){0, 0};
    for (size_t i = 0; level && i < WS_FAN_OUT; i++)
        clear_below(self, level - 1, node * WS_FAN_OUT + i);
}

void ws_ranking_clear(ws_ranking *self) { clear_below(self, self->height, 0); }

/* Scores are unpredictable, so this takes no branch on them. */
static ws_rank winner_of(const ws_rank *children) {
    ws_rank winner = {0, 0};
    WS_UNROLLED_FOR (int i = 0; i < WS_FAN_OUT; i++)
        winner.best = children[i].best > winner.best ? children[i].best : winner.best;
    WS_UNROLLED_FOR (int i = 0; i < WS_FAN_OUT; i++)
        winner.ties += children[i].ties & -(int64_t)(children[i].best == winner.best);
    return winner;
}

void ws_ranking_set(ws_ranking *self, uint32_t variable, int64_t score) {
    WS_ASSERT(variable && score >= 0);
    int64_t old = self->levels[0][variable].best;
    if (old == score) return;
    self->levels[0][variable] = (ws_rank){score, score != 0};
    for (unsigned level = 1; level <= self->height; level++) {
        ws_rank *node = &self->levels[level][variable /= WS_FAN_OUT];
        WS_ASSERT(old <= node->best && (node->ties > 0) == (node->best > 0));
        if (score > node->best)
            *node = (ws_rank){score, 1};
        else if (score == node->best)
            node->ties++;
        else if (old != node->best)
            return;
        else if (!--node->ties)
            *node = winner_of(self->levels[level - 1] + (size_t)variable * WS_FAN_OUT);
    }
}

uint32_t ws_ranking_tie(const ws_ranking *self, uint32_t number) {
    int64_t best = self->root->best, left = number;
    WS_ASSERT(left < self->root->ties);
    uint32_t node = 0;
    for (unsigned level = self->height; level--;) {
        const ws_rank *nodes = self->levels[level];
        for (node *= WS_FAN_OUT;; node++) {
            int64_t ties = nodes[node].ties & -(int64_t)(nodes[node].best == best);
            if (left < ties) break;
            left -= ties;
        }
    }
    WS_ASSERT(self->levels[0][node].best == best);
    return node;
}
