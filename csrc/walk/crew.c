#include "walk/crew.h"

#include "cnf/assignment.h"

enum { CLAUSES_PER_FLIP = 16 }; /* a start costs about a flip for so many clauses */

ws_crew *ws_crew_new(ws_problem *problem, ws_kernel_plan plan) {
    ws_crew *self = ws_allocate(1, sizeof *self);
    if (!self) return NULL;
    self->problem = problem;
    self->plan = plan;
    self->seats.count = plan.seats;
    self->state = plan.kernel->create(problem, &self->pool);
    self->values = ws_take(&self->pool, WS_CHECKED_AT_ONCE, ws_value_count(self->problem));
    self->scratch = ws_take(&self->pool, 2, ws_value_count(self->problem));
    for (uint16_t seat = 0; seat < plan.seats; seat++) self->vacant[seat] = seat;
    if (!self->pool.failed) return self;
    ws_crew_free(self);
    return NULL;
}

void ws_crew_free(ws_crew *self) {
    if (self) ws_pool_free(&self->pool);
    ws_free(self);
}

static uint64_t last_flip(const ws_crew *self, const ws_course *course) {
    return ws_min(course->try_end, self->problem->settings.max_flips);
}

/* A walk halts after each batch, so that its time limit can be tested. */
static void open_batch(ws_crew *self, uint16_t seat) {
    ws_course *course = &self->courses[seat];
    uint64_t flips = ws_min(last_flip(self, course) - course->flips, WS_LONGEST_BATCH);
    course->flips += flips;
    self->seats.flips_left[seat] = (uint16_t)flips;
    self->seats.is_walking[seat] = true;
}

static void start_try(ws_crew *self, uint16_t seat) {
    const ws_settings *settings = &self->problem->settings;
    ws_course *course = &self->courses[seat];
    ws_assign_start(settings, !course->restarts, &self->seats.choices[seat], self->scratch,
                    self->problem->formula->variables);
    course->try_end = ws_try_end(settings, course->flips);
    self->plan.kernel->load(self->state, seat, self->scratch);
    open_batch(self, seat);
}

/* The vacant seats are those from `vacant[seats.taken]` on. */
static uint16_t take_seat(ws_crew *self, const ws_course *course) {
    WS_ASSERT(ws_crew_has_room(self));
    uint16_t seat = self->vacant[self->seats.taken++];
    self->seats.draws[seat] = course->draws;
    self->seats.choices[seat] = course->choices;
    self->courses[seat] = *course;
    self->courses[seat].seconds -= self->seconds;
    return seat;
}

static void leave_seat(ws_crew *self, uint16_t seat, ws_course *course) {
    *course = self->courses[seat];
    course->draws = self->seats.draws[seat];
    course->choices = self->seats.choices[seat];
    course->flips -= self->seats.flips_left[seat];
    course->seconds += self->seconds;
    self->seats.flips_left[seat] = 0;
    self->seats.is_walking[seat] = false;
    self->vacant[--self->seats.taken] = seat;
}

void ws_crew_begin(ws_crew *self, uint64_t number, uint64_t seed) {
    ws_course course = {.number = number,
                        .seed = seed,
                        .draws = ws_random_new(seed, WS_STREAM_CLAUSES),
                        .choices = ws_random_new(seed, WS_STREAM_CHOICES)};
    start_try(self, take_seat(self, &course));
}

void ws_crew_take_over(ws_crew *self, const ws_course *course, const uint8_t *values) {
    uint16_t seat = take_seat(self, course);
    self->plan.kernel->load(self->state, seat, values);
    open_batch(self, seat);
}

const uint8_t *ws_crew_hand_over(ws_crew *self, ws_course *course) {
    WS_ASSERT(self->seats.taken && !self->seats.halted_count);
    uint16_t seat = 0;
    while (!self->seats.is_walking[seat]) seat++;
    self->plan.kernel->store(self->state, seat, self->values);
    leave_seat(self, seat, course);
    return self->values;
}

static bool is_late(const ws_crew *self, uint16_t seat) {
    return self->courses[seat].seconds + self->seconds >= self->problem->settings.time_limit;
}

/* A walk that has halted with flips left is at a model. */
static bool needs_a_check(const ws_crew *self, uint16_t seat) {
    const ws_course *course = &self->courses[seat];
    if (self->seats.flips_left[seat] || is_late(self, seat)) return true;
    return course->flips == last_flip(self, course);
}

/* Sends halted walks on, until as many need a check as can have one. Returns their number. */
static unsigned gather(ws_crew *self, uint16_t *gathered) {
    unsigned count = 0;
    while (self->seats.halted_count && count < WS_CHECKED_AT_ONCE) {
        uint16_t seat = self->seats.halted[--self->seats.halted_count];
        if (needs_a_check(self, seat)) {
            self->plan.kernel->store(self->state, seat,
                                     self->values + count * ws_value_count(self->problem));
            gathered[count++] = seat;
        } else {
            open_batch(self, seat);
        }
    }
    return count;
}

ws_status ws_crew_advance(ws_crew *self, ws_ending *ending, void *context, uint64_t *work) {
    WS_ASSERT(self->seats.taken && !self->seats.halted_count);
    *work += self->plan.kernel->run(self->state, self->problem, &self->seats);
    uint16_t gathered[WS_CHECKED_AT_ONCE];
    for (unsigned count; (count = gather(self, gathered));) {
        unsigned models = ws_models_among(self->problem->given, self->values, count, self->scratch);
        for (unsigned i = 0; i < count; i++) {
            uint16_t seat = gathered[i];
            bool is_model = models >> i & 1;
            if (!is_model && self->seats.flips_left[seat]) return WS_WRONG_MODEL;
            /* If a restart is due exactly at max_flips, still test the new assignment. */
            bool is_restart_due = self->courses[seat].flips == self->courses[seat].try_end;
            if (is_restart_due && !is_model && !is_late(self, seat)) {
                self->courses[seat].restarts++;
                start_try(self, seat);
                continue;
            }
            ws_course course;
            leave_seat(self, seat, &course);
            ending(context, &course,
                   is_model ? self->values + i * ws_value_count(self->problem) : NULL);
        }
        *work += count * (self->problem->formula->clauses / CLAUSES_PER_FLIP);
    }
    return WS_RUNNING;
}
