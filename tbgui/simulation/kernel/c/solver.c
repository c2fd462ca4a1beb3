/* Carries blocks of draws from their starting values, through the run-in and each restart, to the end.
 * It follows simulation/solver.py, which is the reference. */
#include "control.h"

INLINE void enter_segment(struct block *b, lanes start) {
    b->registers[REG_TIME] = b->registers[REG_SEGMENT] = b->start = start;
    b->elapsed = all(0);
    b->patience = all(FIRST_PATIENCE);
    run(b, SEGMENT, 0);
}

/* Replaces the compartments by what RESCALE or JUMP makes of them. */
static void transform(struct block *b, enum routine routine) {
    if (b->program->code[b->program->entry[routine]] == OP_END) return;
    load_states(b);
    run(b, routine, b->stages);
    for (int64_t i = 0; i < b->states; i++) {
        b->row[i].y = b->stages[i];
        fail_where(b, ~is_finite(b->row[i].y), FAULT_UNDEFINED);
        fail_where(b, b->row[i].y < b->row[i].floor, FAULT_NEGATIVE);
    }
}

static void check_parameters(struct block *b, const lanes *time) {
    b->registers[REG_TIME] = *time;
    run(b, ALLOWED, b->stages);
    fail_where(b, b->stages[0] == 0, FAULT_INVALID_VALUE);
}

/* A guess that error control soon mends: a small part of the time in which any compartment changes much. */
static void guess_step(struct block *b, const lanes *scales) {
    lanes shortest = all(b->job->year), *slopes = scratch(b);
    load_states(b);
    run(b, SLOPES, slopes);
    for (int64_t i = 0; i < b->states; i++)
        shortest = smaller((magnitude(b->row[i].y) + 1e-4 * scales[3 * i]) / magnitude(slopes[i]), shortest);
    b->wanted_step = larger(shortest * pow(b->job->rtol, 0.2), all(1e-30 * b->job->year));
}

static void load_draws(struct block *b, int64_t first_draw) {
    const struct job *job = b->job;
    lanes *constants = b->registers + REG_STATES + b->states + b->rows;
    b->first_draw = first_draw;
    for (int64_t j = 0; j < b->program->constants; j++) constants[j] = all(job->constants[j]);
    EACH_LANE(lane) {
        b->alive[lane] = first_draw + lane < job->draws ? -1 : 0;
        b->times.index[lane] = 0;
        b->edges.index[lane] = -1;
        int64_t draw = b->alive[lane] ? first_draw + lane : first_draw;
        for (int64_t j = 0; j < job->varied_count; j++) constants[job->varied[j]][lane] = job->values[j * job->draws + draw];
    }
    b->times.time = all(job->times[0]);
    b->edges.time = all(job->edges[0]);
    run(b, SETUP, 0);
}

static void start_draws(struct block *b) {
    const struct job *job = b->job;
    const lanes *allowed = b->stages, *population = b->stages + 1, *given = b->stages + 2;
    enter_segment(b, all(job->first));
    run(b, START, b->stages);
    fail_where(b, *allowed == 0, FAULT_INVALID_VALUE);
    for (int64_t i = 0; i < b->states; i++) {
        b->row[i].y = given[3 * i];
        b->row[i].atol = job->atol * given[3 * i + 1];
        b->row[i].floor = given[3 * i + 2];
    }
    for (int64_t i = b->states; i < b->rows; i++) {
        b->row[i].y = all(0);
        b->row[i].atol = 10 * job->atol * *population;
    }
    b->stiff = (mask){0};
    b->evidence = all(0);
    b->steps_left = all(job->max_steps);
    b->stop = b->start;
    b->settling = job->run_in > 0;
    if (b->settling) enter_segment(b, all(nextafter(job->first, -INFINITY)));
    b->moving = b->settling ? b->alive : (mask){0};
    guess_step(b, given + 1);
}

static double first_after(const double *ascending, double time) {
    while (*ascending <= time && *ascending < INFINITY) ascending++;
    return *ascending;
}

/* Every living lane has reached its own next date. */
static void restart(struct block *b) {
    const struct job *job = b->job;
    enter_segment(b, b->stop);
    if (b->settling) {
        b->settling = 0;
        transform(b, RESCALE);
        b->wanted_step = smaller(b->wanted_step, all(job->year));
    }
    transform(b, JUMP);
    if (job->time_count) record_end(b);
    b->alive &= b->start < job->end;

    run(b, NEXT_DATE, b->stages);
    EACH_LANE(lane) b->stop[lane] = b->alive[lane] ? first_after(job->restarts, b->start[lane]) : INFINITY;
    b->stop = smaller(b->stages[0], b->stop);
    lanes last = smaller(b->stop, all(job->end));
    check_parameters(b, &b->start);
    check_parameters(b, &last);
    b->steps_left += 50;
    const mask leaving = b->stiff & ~worth_stiff(b, b->explicit_step / 4);
    b->stiff &= ~leaving;
    b->wanted_step = choose(leaving, smaller(b->wanted_step, b->explicit_step), b->wanted_step);
    b->moving = b->alive;
}

static void lay_out(struct block *b, const struct job *job) {
    b->job = job;
    b->program = job->program;
    b->states = b->program->states;
    b->rows = b->states + b->program->totals;
    b->registers = (lanes *)(b + 1);
    b->stages = b->registers + b->program->registers;
    b->row = (struct row *)(b->stages + STAGES * b->rows);
}

/* ADVANCE is the name of this build: advance_baseline or advance_avx2. */
int ADVANCE(struct job *job, void *workspace, int64_t steps) {
    struct block *b = workspace;
    lay_out(b, job);
    for (; steps > 0; steps--) {
        int explicit_due = any(b->moving & ~b->stiff), stiff_due = any(b->moving & b->stiff);
        /* A method runs until it has no lanes left, which gathers lanes for the other. */
        if (b->phase == EXPLICIT ? explicit_due : b->phase == STIFF && stiff_due) {
            take_step(b);
        } else if (explicit_due) {
            b->phase = EXPLICIT;
            explicit_begin(b);
        } else if (stiff_due) {
            b->phase = STIFF;
        } else if (any(b->alive)) {
            b->phase = BETWEEN;
            restart(b);
        } else {
            int64_t first_draw = __atomic_fetch_add(&job->next_draw, LANES, __ATOMIC_RELAXED);
            if (first_draw >= job->draws) return 0;
            b->phase = BETWEEN;
            load_draws(b, first_draw);
            start_draws(b);
        }
    }
    return 1;
}
