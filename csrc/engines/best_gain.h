/* Finding the variable of greatest gain, for the rules that weigh clauses.
 *
 * Mostly few variables gain, and not for long, so a scan of the candidates is quickest. Once there
 * have been many for a while, they move to the ranking. The ranking is not updated when a gain
 * falls: a variable that is drawn with too high a score gets the right one, and the draw is made
 * again. */
#ifndef WS_BEST_GAIN_H
#define WS_BEST_GAIN_H

#include "engines/gains.h"

enum { WS_FEW_CANDIDATES = 32, WS_MOST_LONG_SCANS = 16, WS_RANKING_WORK = 16 };

WS_INLINE void ws_rank_variable(ws_gains *self, ws_weighting weighting, ws_walk *walk,
                                uint32_t variable, int64_t least) {
    int64_t gain = ws_gain(self, weighting, variable);
    ws_ranking_set(self->ranking, variable,
                   gain > least && !self->is_candidate[variable] ? gain : 0);
    walk->work += WS_RANKING_WORK;
}

/* Drops the candidates that gain `least` or less. Returns the best gain and the number of
 * candidates that reach it, which it lists in `self->tied`. Gains are unpredictable, so the loop
 * takes no branch on them. */
WS_INLINE ws_rank ws_scan_candidates(ws_gains *self, ws_weighting weighting, int64_t least) {
    size_t kept = 0, tied = 0;
    int64_t best = least + 1;
    for (size_t i = 0; i < self->candidate_count; i++) {
        uint32_t variable = self->candidates[kept] = self->candidates[i];
        int64_t gain = ws_gain(self, weighting, variable);
        WS_ASSERT(self->is_candidate[variable]);
        kept += self->is_candidate[variable] = gain > least;
        tied &= -(size_t)(gain <= best);
        self->tied[tied] = variable;
        tied += gain >= best;
        best = gain > best ? gain : best;
    }
    self->candidate_count = (uint32_t)kept;
    return (ws_rank){best, (int64_t)tied};
}

/* Returns a uniform one of the variables with the greatest gain, among those in unsatisfied
 * clauses; or 0 if none gains more than `least`. `least` must not be negative, and must be the same
 * in every call. */
WS_INLINE uint32_t ws_best_variable(ws_gains *self, ws_weighting weighting, ws_walk *walk,
                                    int64_t least) {
    WS_ASSERT(weighting && least >= 0);
    walk->work += self->candidate_count;
    ws_rank scanned = ws_scan_candidates(self, weighting, least);
    self->long_scans = self->candidate_count > WS_FEW_CANDIDATES ? self->long_scans + 1 : 0;
    if (WS_RARELY(self->long_scans > WS_MOST_LONG_SCANS)) {
        while (self->candidate_count) {
            uint32_t variable = self->candidates[--self->candidate_count];
            self->is_candidate[variable] = false;
            ws_rank_variable(self, weighting, walk, variable, least);
        }
        scanned = (ws_rank){least + 1, 0};
    }
    for (ws_rank top; (top = *self->ranking->root).best >= scanned.best;) {
        int64_t scanned_ties = top.best == scanned.best ? scanned.ties : 0;
        uint32_t number = ws_below(&walk->draws, (uint32_t)(scanned_ties + top.ties));
        if (number < scanned_ties) return self->tied[number];
        uint32_t variable = ws_ranking_tie(self->ranking, number - (uint32_t)scanned_ties);
        WS_ASSERT(self->is_candidate[variable] || ws_gain(self, weighting, variable) <= top.best);
        if (!self->is_candidate[variable] && ws_gain(self, weighting, variable) == top.best)
            return variable;
        ws_rank_variable(self, weighting, walk, variable, least);
    }
    return scanned.ties ? self->tied[ws_below(&walk->draws, (uint32_t)scanned.ties)] : 0;
}

#endif
