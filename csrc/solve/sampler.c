/* Many independent runs, as a race that nobody wins. Each racer takes the next run's number, which
 * alone fixes the walk, until none is left. */
#include <math.h>
#include <stdatomic.h>
#include <string.h>

#include "base/parallel.h"
#include "base/watchdog.h"
#include "cnf/propagator.h"
#include "walk/race.h"

struct ws_sampler {
    ws_race *race;
    ws_watchdog watchdog;
    ws_status status; /* WS_OK before the first slice */
    double slice_seconds;
    uint64_t runs;
    int64_t *flips;
    uint8_t *solved, *models;
    size_t row_length;
    atomic_uint_fast64_t begun, finished;
};

typedef struct {
    ws_walker *walker; /* kept from run to run */
    bool is_under_way;
    uint64_t number;
    double seconds; /* spent on this run so far */
} run;

/* A racer. On a small formula it keeps a team of walks going at once. */
typedef struct {
    ws_sampler *sampler;
    ws_problem *problem;
    ws_team_run *team_loop; /* if this is NULL, only runs[0] is used */
    run runs[WS_TEAM];
    ws_solve *solve; /* in place of a walker, if a run is more than one walk */
    /* The shortest of its runs that found a model, if `shortest.values` is set. */
    ws_progress shortest;
    uint64_t shortest_number;
    uint8_t *model;
} state;

static bool take_number(ws_sampler *sampler, run *into) {
    if (sampler->begun >= sampler->runs) return false;
    into->number = sampler->begun++;
    return into->number < sampler->runs; /* another thread may have taken the last */
}

static bool is_shorter(uint64_t flips, uint64_t number, const state *than) {
    if (!than->shortest.values) return true;
    if (flips == than->shortest.flips) return number < than->shortest_number;
    return flips < than->shortest.flips;
}

static void record(state *self, const run *ended, uint64_t flips, bool solved) {
    ws_sampler *sampler = self->sampler;
    ws_progress at = {0};
    if (solved && self->solve)
        ws_solve_progress(self->solve, &at);
    else if (solved)
        ws_walker_report(ended->walker, &at);
    if (solved && sampler->models)
        memcpy(sampler->models + ended->number * sampler->row_length, at.values + 1, at.variables);
    if (solved && is_shorter(flips, ended->number, self)) {
        at.values = memcpy(self->model, at.values, (size_t)at.variables + 1);
        at.best_values = at.best_values ? at.values : NULL;
        self->shortest = at;
        self->shortest_number = ended->number;
    }
    sampler->flips[ended->number] = (int64_t)flips;
    sampler->solved[ended->number] = solved;
    sampler->finished++;
}

/* Takes note of a stretch of work on a run, and of the run's result if it has ended. */
static ws_status note_work(state *self, run *own, ws_status status, double seconds) {
    own->seconds += seconds;
    own->is_under_way = status == WS_RUNNING && own->seconds < self->problem->settings.time_limit;
    if (status == WS_NO_MEMORY || status == WS_STOPPED || status == WS_BAD_CHOICE) return status;
    if (status == WS_SOLVED &&
        ws_first_unsatisfied(self->problem->given, own->walker->walk.values, 1) != WS_NONE)
        return WS_WRONG_MODEL;
    if (!own->is_under_way) record(self, own, own->walker->flips, status == WS_SOLVED);
    return WS_RUNNING;
}

/* Even with no time at all, a run gets its first batch of flips, in which its start is tested. */
static ws_status begin_walk(state *self, run *own) {
    const ws_settings *settings = &self->problem->settings;
    if (!own->walker) own->walker = ws_walker_new(self->problem);
    if (!own->walker) return WS_NO_MEMORY;
    double began = ws_now();
    uint64_t seed = ws_walk_seed(settings->seed, settings->first_walk + own->number);
    ws_status status = ws_walker_begin(own->walker, seed, settings->max_flips);
    own->seconds = ws_now() - began;
    own->is_under_way = true;
    return status;
}

static ws_status advance_team(state *self) {
    ws_walker *walkers[WS_TEAM];
    ws_status statuses[WS_TEAM], status = WS_RUNNING;
    for (int i = 0; i < WS_TEAM; i++) walkers[i] = self->runs[i].walker;
    double began = ws_now();
    ws_walkers_advance(walkers, self->team_loop, statuses);
    double share = (ws_now() - began) / WS_TEAM;
    for (int i = 0; i < WS_TEAM && status == WS_RUNNING; i++)
        status = note_work(self, &self->runs[i], statuses[i], share);
    return status;
}

static ws_status step_of_walks(void *stored) {
    state *self = stored;
    run *last = NULL;
    int under_way = 0;
    for (run *own = self->runs; own < self->runs + (self->team_loop ? WS_TEAM : 1); own++) {
        bool is_new = !own->is_under_way && take_number(self->sampler, own);
        ws_status status = is_new ? begin_walk(self, own) : WS_RUNNING;
        if (status != WS_RUNNING) return status;
        if (!own->is_under_way) continue;
        last = own;
        under_way++;
    }
    if (!last) return WS_GAVE_UP;
    if (under_way == WS_TEAM) return advance_team(self);
    double began = ws_now();
    ws_status status = ws_walker_advance(last->walker, UINT32_MAX);
    return note_work(self, last, status, ws_now() - began);
}

static ws_status step_of_solves(void *stored) {
    static const double STEP_SECONDS = 0.02;
    state *self = stored;
    if (!self->solve) {
        if (!take_number(self->sampler, self->runs)) return WS_GAVE_UP;
        ws_settings settings = self->problem->settings;
        settings.first_walk += self->runs->number;
        settings.threads = 1;
        const ws_watchdog *watchdog = &self->sampler->watchdog;
        if (watchdog->walks_on_callers_thread) { /* so each solve watches its own set-up */
            settings.stop = watchdog->callers_stop;
            settings.poll = watchdog->poll;
        }
        self->solve = ws_solve_new(self->problem->given, &settings, NULL);
        if (!self->solve) return WS_NO_MEMORY;
    }
    ws_status status = ws_solve_run(self->solve, STEP_SECONDS);
    if (status != WS_SOLVED && status != WS_GAVE_UP && status != WS_TIMED_OUT) return status;
    record(self, self->runs, ws_solve_flips(self->solve), status == WS_SOLVED);
    ws_solve_free(self->solve);
    self->solve = NULL;
    return WS_RUNNING;
}

static ws_status begin_solves(void **stored, const ws_entry *entry) {
    state *self = *stored = ws_allocate(1, sizeof *self);
    if (!self) return WS_NO_MEMORY;
    *self = (state){.sampler = entry->context, .problem = entry->problem};
    self->model = ws_allocate((size_t)entry->problem->given->variables + 1, 1);
    return self->model ? WS_RUNNING : WS_NO_MEMORY;
}

static ws_status begin_walks(void **stored, const ws_entry *entry) {
    ws_status status = begin_solves(stored, entry);
    if (status != WS_RUNNING) return status;
    ((state *)*stored)->team_loop = ws_choose_team_loop(entry->problem);
    /* Shared tables come first, so that no run's clock pays for them. */
    status = ws_problem_share(entry->problem, 0);
    return status == WS_OK ? WS_RUNNING : status;
}

static void destroy(void *stored) {
    state *self = stored;
    for (int i = 0; i < WS_TEAM; i++) ws_walker_free(self->runs[i].walker);
    ws_solve_free(self->solve);
    ws_free(self->model);
    ws_free(self);
}

ws_sampler *ws_sampler_new(const ws_formula *formula, const ws_settings *settings, uint64_t runs,
                           int64_t *flips, uint8_t *solved, uint8_t *models, size_t row_length) {
    static const ws_racer walks = {begin_walks, step_of_walks, .destroy = destroy,
                                   .walks_the_problem = true};
    static const ws_racer solves = {begin_solves, step_of_solves, .destroy = destroy};
    ws_sampler *self = ws_allocate(1, sizeof *self);
    if (!self) return NULL;
    bool needs_solves = settings->definition->racer || settings->simplify;
    ws_settings watched = *settings;
    ws_watchdog_init(&self->watchdog, &watched, formula);
    self->race = ws_race_of(needs_solves ? &solves : &walks, formula, &watched, self);
    self->runs = runs;
    self->flips = flips;
    self->solved = solved;
    self->models = models;
    self->row_length = row_length;
    if (self->race) return self;
    ws_free(self);
    return NULL;
}

void ws_sampler_free(ws_sampler *self) {
    if (self) ws_race_free(self->race);
    ws_free(self);
}

static void begin(void *context) {
    ws_sampler *self = context;
    const ws_problem *problem = &self->race->problem;
    self->status = ws_propagate_once(NULL, problem->given, &problem->settings);
    if (self->status == WS_OK) self->status = ws_race_begin(self->race);
}

static void run_slice(void *context) {
    ws_sampler *self = context;
    if (self->status == WS_RUNNING) self->status = ws_race_run(self->race, self->slice_seconds);
}

ws_status ws_sampler_run(ws_sampler *self, double seconds) {
    self->slice_seconds = seconds;
    const double no_deadline = INFINITY; /* the time limit is each run's */
    if (self->status == WS_OK) ws_run_watched(&self->watchdog, no_deadline, begin, self);
    if (self->watchdog.walks_on_callers_thread)
        ws_run_unwatched(&self->watchdog, run_slice, self);
    else
        ws_run_watched(&self->watchdog, no_deadline, run_slice, self);
    return self->status == WS_GAVE_UP ? WS_OK : self->status;
}

uint64_t ws_sampler_finished(const ws_sampler *self) { return self->finished; }

void ws_sampler_progress(const ws_sampler *self, ws_progress *progress) {
    const state *best = &(state){0};
    for (unsigned i = 0; i < self->race->count; i++) {
        const state *own = self->race->threads[i].state;
        if (!own || !own->shortest.values) continue;
        if (is_shorter(own->shortest.flips, own->shortest_number, best)) best = own;
    }
    *progress = best->shortest;
}
