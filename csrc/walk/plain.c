/* The plain racer, which is one walker. Also the calls by which a trace follows the first walker of
 * a race flip by flip. */
#include "walk/race.h"

static ws_status begin(void **walker, const ws_entry *entry) {
    *walker = ws_walker_new(entry->problem);
    if (!*walker) return WS_NO_MEMORY;
    return ws_walker_begin(*walker, entry->seed, entry->max_flips);
}

static ws_status step(void *walker) { return ws_walker_advance(walker, UINT32_MAX); }
static uint64_t flips(const void *walker) { return ((const ws_walker *)walker)->flips; }
static void report(void *walker, ws_progress *into) { ws_walker_report(walker, into); }
static void destroy(void *walker) { ws_walker_free(walker); }

const ws_racer ws_plain_racer = {begin, step, flips, report, destroy, .walks_the_problem = true};

ws_race *ws_race_new(const ws_formula *formula, const ws_settings *settings) {
    WS_ASSERT(!settings->definition->racer);
    return ws_race_of(&ws_plain_racer, formula, settings, NULL);
}

ws_status ws_race_log(ws_race *race, uint32_t *choices, uint32_t count) {
    WS_ASSERT(race->racer == &ws_plain_racer);
    ws_walker *walker = race->threads[0].state;
    ws_status status = race->threads[0].status;
    for (uint64_t end = walker->flips + count; status == WS_RUNNING && walker->flips < end;) {
        uint64_t before = walker->flips;
        status = ws_walker_advance(walker, choices ? 1 : (uint32_t)(end - before));
        if (!choices || walker->flips == before) continue;
        *choices++ = walker->walk.clause;
        *choices++ = walker->walk.position;
    }
    if (status == WS_SOLVED) race->winner = 0;
    race->threads[0].status = status;
    return status;
}

uint32_t ws_race_unsatisfied(const ws_race *race) {
    WS_ASSERT(race->racer == &ws_plain_racer);
    return ws_walker_unsatisfied(race->threads[0].state);
}
