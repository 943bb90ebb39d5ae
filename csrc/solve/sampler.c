/* Many independent walks. Each thread takes the next run's number, which alone fixes the walk. */
#include <stdatomic.h>

#include "base/parallel.h"
#include "walk/walker.h"

typedef struct {
    ws_walker *walker; /* kept from run to run */
    ws_solve *solve;   /* in its place if there are stages, one a run */
    bool is_busy;
    uint64_t run;
    double seconds; /* spent on it in earlier slices */
    ws_status failure;
} worker;

struct ws_sampler {
    ws_problem problem;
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
        ws_walker_free(self->workers[i].walker);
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
    /* Shared tables come first, so that no run's clock pays for them. */
    return status == WS_OK ? ws_problem_share(&self->problem, 0) : status;
}

static void record(ws_sampler *self, worker *own, bool solved) {
    const uint8_t *values = own->walker->walk.values;
    if (solved && ws_first_unsatisfied(self->problem.given, values, 1) != WS_NONE) {
        own->failure = WS_WRONG_MODEL;
        return;
    }
    self->flips[own->run] = (int64_t)own->walker->flips;
    self->solved[own->run] = solved;
    self->finished++;
}

static void work(void *context, unsigned number) {
    ws_sampler *self = context;
    worker own = self->workers[number];
    if (!own.walker && !(own.walker = ws_walker_new(&self->problem))) own.failure = WS_NO_MEMORY;
    for (double now = ws_now(); own.failure == WS_OK;) {
        ws_status status = WS_RUNNING;
        if (!own.is_busy) {
            if ((own.run = self->begun++) >= self->runs) break;
            own.seconds = 0;
            status = ws_walker_begin(own.walker, own.run);
        }
        if (status == WS_RUNNING) status = ws_walker_advance(own.walker, UINT32_MAX);
        double before = now;
        own.seconds += (now = ws_now()) - before;
        own.is_busy = status == WS_RUNNING && own.seconds < self->problem.settings.time_limit;
        if (status == WS_NO_MEMORY || status == WS_STOPPED)
            own.failure = status;
        else if (!own.is_busy)
            record(self, &own, status == WS_SOLVED);
        if (now >= self->deadline) break;
    }
    self->workers[number] = own;
}

static void work_by_solves(void *context, unsigned number) {
    ws_sampler *self = context;
    worker *own = &self->workers[number];
    do {
        if (!own->solve) {
            if ((own->run = self->begun++) >= self->runs) return;
            ws_settings settings = self->problem.settings;
            settings.first_walk += own->run;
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
        self->flips[own->run] = (int64_t)at.flips;
        self->solved[own->run] = status == WS_SOLVED;
        self->finished++;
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
