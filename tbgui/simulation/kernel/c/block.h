/* A block of draws being solved. It lives in the caller's workspace, so work can pause after any step. */
#pragma once
#include "interpreter.h"

#define STAGES 9

/* At a share s of the step being tried, a row is y + s (change + (1 - s) (bend[0] + s (bend[1] + s bend[2]))).
 * A total's y is what it has gathered since the last year's edge. */
struct row {
    lanes y, change, bend[3];
    lanes atol, floor;
};

/* Each lane's next output: its time, and its place in the draw's row. */
struct cursor {
    lanes time;
    int64_t index[LANES];
};

struct block {
    /* Steps count the time `elapsed` since `start`, the last restart, so that a short step is not lost in
     * the rounding of a calendar year. */
    lanes start, stop, elapsed;
    lanes step, wanted_step, steps_left;
    /* Evidence for changing method, how much of it is needed, and the explicit step that was last in use. */
    lanes evidence, patience, explicit_step;
    mask alive;  /* neither finished nor failed */
    mask moving; /* alive, and short of `stop` */
    mask stiff;
    struct cursor times, edges;

    const struct job *job;
    const struct program *program;
    lanes *registers;
    lanes *stages; /* STAGES x rows, and scratch between steps */
    struct row *row;
    int64_t states, rows, first_draw;
    int64_t tries; /* since the explicit method began, which it does for all of its lanes at once */
    int settling; /* in the run-in, where the clock stands still and nothing is recorded */
    enum { BETWEEN, EXPLICIT, STIFF } phase;
};

/* Whether a step may stand, gathered row by row. */
struct verdict {
    lanes error;  /* the sum of the squares of each error over its tolerance; not finite if a value was not */
    lanes margin; /* negative if a compartment may have gone below its floor */
    lanes least;  /* of the compartments at the step's end */
};

INLINE int64_t workspace_bytes(const struct program *program) {
    int64_t rows = program->states + program->totals;
    return sizeof(struct block) + (program->registers + STAGES * rows) * sizeof(lanes) + rows * sizeof(struct row);
}

INLINE void run(struct block *b, enum routine routine, lanes *results) {
    interpret(b->program->code + b->program->entry[routine], b->program->numbers, b->registers, results);
}

INLINE void set_clock(struct block *b, double share_of_step) {
    if (b->program->follows_time && !b->settling) b->registers[REG_TIME] = b->start + (b->elapsed + share_of_step * b->step);
}

INLINE void load_states(struct block *b) {
    for (int64_t i = 0; i < b->states; i++) b->registers[REG_STATES + i] = b->row[i].y;
}

/* Totals are neither gathered in the run-in nor unless they are asked for. */
INLINE int64_t rows_in_use(const struct block *b) { return b->settling || !b->job->edge_count ? b->states : b->rows; }

static inline void fail(struct block *b, const mask *which, enum fault fault) {
    EACH_LANE(lane) if ((*which)[lane] && b->alive[lane]) b->job->faults[b->first_draw + lane] = fault;
    b->alive &= ~*which;
    b->moving &= b->alive;
}

INLINE void fail_where(struct block *b, mask which, enum fault fault) {
    if (any(which & b->alive)) fail(b, &which, fault);
}

/* Where a rate jumps at a date that no restart covers, the clock's rounding limits how well a step can find
 * the jump. A step that short gets a looser absolute tolerance. */
INLINE lanes atol_slack(const struct block *b) {
    return choose(b->step < 1e-11 * (magnitude(b->start) + b->elapsed), all(1e4), all(1));
}

/* Adds row `i`, whose curve is filled in, to the verdict. */
INLINE void weigh(const struct block *b, int64_t i, lanes error, lanes slack, struct verdict *verdict) {
    const struct row *row = b->row + i;
    lanes after = row->y + row->change, first_slope = row->change + row->bend[0], size;
    if (i < b->states) {
        size = larger(magnitude(row->y), magnitude(after));
        /* A dip within the step stays above the tangent at either end. */
        lanes from_end = row->y + row->bend[0] + row->bend[1] + row->bend[2];
        lanes lowest = smaller(after, larger(row->y + first_slope, from_end));
        verdict->margin = smaller(verdict->margin, lowest - row->floor);
        verdict->least = smaller(verdict->least, after);
    } else { /* a year's worth, which is what is reported */
        size = larger(magnitude(row->change), magnitude(first_slope)) * (b->job->year / b->step);
    }
    error /= b->job->rtol * size + slack * row->atol;
    verdict->error += error * error;
}
