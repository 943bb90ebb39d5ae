/* Many walks in one kernel. A crew does for each what a walker does for its own: it gives it its
 * starts, and ends it at a model or a limit. It keeps no best assignment. */
#ifndef WS_CREW_H
#define WS_CREW_H

#include "engines/kernel.h"
#include "walk/walker.h"

typedef struct {
    const ws_problem *problem;
    ws_kernel_plan plan;
    ws_pool pool;
    void *state; /* the kernel's */
    ws_seats seats;
    /* By seat. While a walk is in the kernel, its `flips` include those that it has left, and its
     * `seconds` leave out the crew's. */
    ws_course courses[WS_MOST_SEATS];
    uint16_t vacant[WS_MOST_SEATS];
    /* The caller adds each walk's share of the time here. A walk's limit is tested against that. */
    double seconds;
    uint8_t *values;  /* room for WS_CHECKED_AT_ONCE assignments */
    uint8_t *scratch; /* for their check, and for a start */
} ws_crew;

ws_crew *ws_crew_new(ws_problem *problem, ws_kernel_plan plan);
void ws_crew_free(ws_crew *crew);

WS_INLINE bool ws_crew_has_room(const ws_crew *crew) {
    return crew->seats.taken < crew->plan.seats;
}
/* These two need room. */
void ws_crew_begin(ws_crew *crew, uint64_t number, uint64_t seed);
void ws_crew_take_over(ws_crew *crew, const ws_course *course, const uint8_t *values);
/* Lets one walk leave. Returns its assignment, which lasts until the next call. */
const uint8_t *ws_crew_hand_over(ws_crew *crew, ws_course *course);

/* Hears of a walk that has ended. `model` has passed its check, or is NULL after giving up. */
typedef void ws_ending(void *context, const ws_course *course, const uint8_t *model);

/* Walks for a short while, or until some walks have ended and left. Adds the work to *work, in
 * flips. Returns WS_RUNNING, or WS_WRONG_MODEL if a check fails. */
ws_status ws_crew_advance(ws_crew *crew, ws_ending *ending, void *context, uint64_t *work);

#endif
