/* Many independent walks. Each thread takes the next run's number, which alone fixes the walk.
 * On a small formula a thread keeps a team of walks going at once. */
#include <stdatomic.h>

#include "base/parallel.h"
#include "walk/walker.h"

typedef struct {
    ws_walker *walker; /* kept from run to run */
    bool is_busy;
    uint64_t run;
    double seconds; /* spent on it so far */
} seat;

/* Aligned, so that no two threads write to one cache line. */
typedef struct {
    _Alignas(64) seat seats[WS_TEAM]; /* without a team loop, only the first is used */
    ws_solve *solve;                  /* in place of its walker if there are stages, one a run */
    double now;
    ws_status failure;
} worker;

struct ws_sampler {
    ws_problem problem;
    ws_team_run *team_loop; /* or NULL */
    uint64_t runs;
    double deadline;
    int64_t *flips;
    uint8_t *solved;
    atomic_uint_fast64_t begun, finished;
    worker workers[];
};

ws_sampler *ws_sampler_new(const ws_formula *formula, const ws_settings *settings, uint64_t runs,
                           int64_t *flips, uint8_t *solved) {
    ws_sampler *self = ws_allocate(1, sizeof *self + settings->threads * sizeof(worker));
    if (!self) return NULL;
    ws_problem_init(&self->problem, formula, settings);
    self->runs = runs;
    self->flips = flips;
    self->solved = solved;
    return self;
}

void ws_sampler_free(ws_sampler *self) {
    if (!self) return;
    for (unsigned i = 0; i < self->problem.settings.threads; i++) {
        for (int j = 0; j < WS_TEAM; j++) ws_walker_free(self->workers[i].seats[j].walker);
        ws_solve_free(self->workers[i].solve);
    }
    ws_problem_free(&self->problem);
    ws_free(self);
}

static bool needs_solves(const ws_sampler *self) {
    return self->problem.rule->method || self->problem.settings.simplify;
}

ws_status ws_sampler_prepare(ws_sampler *self) {
    if (needs_solves(self)) return WS_OK;
    ws_status status = ws_problem_prepare(&self->problem);
    if (status != WS_OK) return status;
    self->team_loop = ws_choose_team_loop(&self->problem);
    /* Shared tables come first, so that no run's clock pays for them. */
    return ws_problem_share(&self->problem, 0);
}

static void record(ws_sampler *self, uint64_t run, uint64_t flips, bool solved) {
    self->flips[run] = (int64_t)flips;
    self->solved[run] = solved;
    self->finished++;
}

static double lap(worker *own) {
    double before = own->now;
    return (own->now = ws_now()) - before;
}

/* Takes note of a stretch of work on a run, and of the run's result if it has ended. */
static void account(ws_sampler *self, worker *own, seat *at, ws_status status, double seconds) {
    at->seconds += seconds;
    at->is_busy = status == WS_RUNNING && at->seconds < self->problem.settings.time_limit;
    if (status == WS_SOLVED &&
        ws_first_unsatisfied(self->problem.given, at->walker->walk.values, 1) != WS_NONE)
        own->failure = WS_WRONG_MODEL;
    else if (status == WS_NO_MEMORY || status == WS_STOPPED)
        own->failure = status;
    else if (!at->is_busy)
        record(self, at->run, at->walker->flips, status == WS_SOLVED);
}

/* False if no run is left. */
static bool begin_run(ws_sampler *self, worker *own, seat *at) {
    if (self->begun >= self->runs || (at->run = self->begun++) >= self->runs) return false;
    if (!at->walker) at->walker = ws_walker_new(&self->problem);
    ws_status status = at->walker ? ws_walker_begin(at->walker, at->run) : WS_NO_MEMORY;
    /* Even with no time at all a run gets its first batch, and so its look at the start. */
    at->seconds = lap(own);
    at->is_busy = status == WS_RUNNING;
    if (!at->is_busy) own->failure = status;
    return at->is_busy;
}

static void advance_team(ws_sampler *self, worker *own) {
    ws_walker *walkers[WS_TEAM];
    ws_status statuses[WS_TEAM];
    for (int i = 0; i < WS_TEAM; i++) walkers[i] = own->seats[i].walker;
    ws_walkers_advance(walkers, self->team_loop, statuses);
    double share = lap(own) / WS_TEAM;
    for (int i = 0; i < WS_TEAM; i++) account(self, own, &own->seats[i], statuses[i], share);
}

static void work(void *context, unsigned number) {
    ws_sampler *self = context;
    worker *own = &self->workers[number];
    own->now = ws_now();
    do {
        seat *last_busy = NULL;
        int busy = 0;
        for (seat *at = own->seats; at < own->seats + (self->team_loop ? WS_TEAM : 1); at++)
            if (at->is_busy || begin_run(self, own, at)) last_busy = at, busy++;
        if (!busy || own->failure != WS_OK) return;
        if (busy == WS_TEAM) {
            advance_team(self, own);
        } else {
            ws_status status = ws_walker_advance(last_busy->walker, UINT32_MAX);
            account(self, own, last_busy, status, lap(own));
        }
    } while (own->failure == WS_OK && own->now < self->deadline);
}

static void work_by_solves(void *context, unsigned number) {
    ws_sampler *self = context;
    worker *own = &self->workers[number];
    uint64_t *run = &own->seats[0].run;
    do {
        if (!own->solve) {
            if ((*run = self->begun++) >= self->runs) return;
            ws_settings settings = self->problem.settings;
            settings.first_walk += *run;
            settings.threads = 1;
            own->solve = ws_solve_new(self->problem.given, &settings, NULL);
        }
        ws_status status =
            own->solve ? ws_solve_run(own->solve, self->deadline - ws_now()) : WS_NO_MEMORY;
        if (status == WS_RUNNING) return;
        if (status != WS_SOLVED && status != WS_GAVE_UP && status != WS_TIMED_OUT) {
            own->failure = status;
            return;
        }
        ws_progress at;
        ws_solve_progress(own->solve, &at);
        record(self, *run, at.flips, status == WS_SOLVED);
        ws_solve_free(own->solve);
        own->solve = NULL;
    } while (ws_now() < self->deadline);
}

ws_status ws_sampler_run(ws_sampler *self, double seconds) {
    self->deadline = ws_now() + seconds;
    ws_parallel((unsigned)self->problem.settings.threads,
                needs_solves(self) ? work_by_solves : work, self);
    for (unsigned i = 0; i < self->problem.settings.threads; i++)
        if (self->workers[i].failure != WS_OK) return self->workers[i].failure;
    return self->finished == self->runs ? WS_OK : WS_RUNNING;
}

uint64_t ws_sampler_finished(const ws_sampler *self) { return self->finished; }
