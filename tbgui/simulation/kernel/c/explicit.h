/* One step of Dormand and Prince's explicit pair of orders 5 and 4, with its continuous extension. */
#pragma once
#include "block.h"

static const double DP_TIMES[7] = {0, 1. / 5, 3. / 10, 4. / 5, 8. / 9, 1, 1};
static const double DP_STAGES[7][6] = {
    {0},
    {1. / 5},
    {3. / 40, 9. / 40},
    {44. / 45, -56. / 15, 32. / 9},
    {19372. / 6561, -25360. / 2187, 64448. / 6561, -212. / 729},
    {9017. / 3168, -355. / 33, 46732. / 5247, 49. / 176, -5103. / 18656},
    {35. / 384, 0, 500. / 1113, 125. / 192, -2187. / 6784, 11. / 84},
};
static const double DP_ERROR[7] = {71. / 57600, 0, -71. / 16695, 71. / 1920, -17253. / 339200, 22. / 525, -1. / 40};
static const double DP_DENSE[7] = {
    -12715105075. / 11282082432, 0, 87487479700. / 32700410799, -10690763975. / 1880347072,
    701980252875. / 199316789632, -1453857185. / 822651844, 69997945. / 29380423,
};

INLINE void explicit_slopes(struct block *b, lanes *slopes) {
    run(b, SLOPES, slopes);
    if (rows_in_use(b) > b->states) run(b, TOTALS, slopes + b->states);
}

/* A step's last slope is the next one's first, so only a run of steps needs this. */
static void explicit_begin(struct block *b) {
    b->tries = 0;
    set_clock(b, 0);
    load_states(b);
    explicit_slopes(b, b->stages);
}

INLINE void explicit_try(struct block *b, struct verdict *verdict) {
    const int64_t states = b->states, rows = b->rows, in_use = rows_in_use(b);
    lanes *k = b->stages, *trial = b->registers + REG_STATES;
    struct row *row = b->row;
    const lanes h = b->step;

    UNROLLED for (int stage = 1; stage < 6; stage++) {
        for (int64_t i = 0; i < states; i++) trial[i] = row[i].y + h * weighted(DP_STAGES[stage], stage, k + i, rows);
        set_clock(b, DP_TIMES[stage]);
        explicit_slopes(b, k + stage * rows);
    }
    for (int64_t i = 0; i < in_use; i++) {
        row[i].change = h * weighted(DP_STAGES[6], 6, k + i, rows);
        if (i < states) trial[i] = row[i].y + row[i].change;
    }
    explicit_slopes(b, k + 6 * rows);

    for (int64_t i = 0; i < in_use; i++) {
        row[i].bend[2] = -h * weighted(DP_DENSE, 7, k + i, rows);
        row[i].bend[0] = h * k[i] - row[i].change;
        row[i].bend[1] = row[i].change - h * k[6 * rows + i] - row[i].bend[0] - row[i].bend[2];
    }
    const lanes slack = atol_slack(b);
    for (int64_t i = 0; i < in_use; i++) weigh(b, i, h * weighted(DP_ERROR, 7, k + i, rows), slack, verdict);
}

/* The lanes whose step was held back by stability, and not by accuracy. The last two stages share a time, so
 * the gap between their slopes over the gap between their states estimates the fastest rate. */
INLINE mask explicit_held_back(const struct block *b) {
    lanes slope_gaps = {0}, state_gaps = {0};
    for (int64_t i = 0; i < b->states; i++) {
        const struct row *row = b->row + i;
        const lanes *k = b->stages + i, weight = 1 / (b->job->rtol * magnitude(row->y) + row->atol);
        const lanes slope_gap = weight * (k[6 * b->rows] - k[5 * b->rows]);
        const lanes state_gap = weight * (row->change - b->step * weighted(DP_STAGES[5], 5, k, b->rows));
        slope_gaps += slope_gap * slope_gap;
        state_gaps += state_gap * state_gap;
    }
    /* Stability ends where step x rate is 3.3, but at tight tolerances a fast rate holds the step back sooner. */
    return b->step * b->step * slope_gaps > 1.5 * 1.5 * state_gaps;
}

INLINE void explicit_keep(struct block *b, mask accepted) {
    lanes *k = b->stages;
    for (int64_t i = 0, in_use = rows_in_use(b); i < in_use; i++) k[i] = choose(accepted, k[6 * b->rows + i], k[i]);
}
