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
    set_clock(b, 0);
    load_states(b);
    explicit_slopes(b, b->stages);
}

/* Gives the lanes whose step seems held back by stability, and not by accuracy. */
INLINE mask explicit_try(struct block *b, struct verdict *verdict) {
    const int64_t states = b->states, rows = b->rows, in_use = rows_in_use(b);
    lanes *k = b->stages, *trial = b->registers + REG_STATES, *sixth_trial = k + 7 * rows;
    struct row *row = b->row;
    const lanes h = b->step;

    UNROLLED for (int stage = 1; stage < 6; stage++) {
        for (int64_t i = 0; i < states; i++) trial[i] = row[i].y + h * weighted(DP_STAGES[stage], stage, k + i, rows);
        set_clock(b, DP_TIMES[stage]);
        explicit_slopes(b, k + stage * rows);
    }
    for (int64_t i = 0; i < in_use; i++) {
        row[i].change = h * weighted(DP_STAGES[6], 6, k + i, rows);
        if (i >= states) continue;
        sixth_trial[i] = trial[i];
        trial[i] = row[i].y + row[i].change;
    }
    explicit_slopes(b, k + 6 * rows);

    /* The last two stages share a time, so their slopes' gap over their states' gap estimates the fastest rate. */
    lanes slope_gap = {0}, state_gap = {0}, slack = atol_slack(b);
    for (int64_t i = 0; i < in_use; i++) {
        lanes quartic = h * weighted(DP_DENSE, 7, k + i, rows);
        row[i].bend[0] = h * k[i] - row[i].change;
        row[i].bend[1] = row[i].change - h * k[6 * rows + i] - row[i].bend[0] + quartic;
        row[i].bend[2] = -quartic;
        lanes weight = weigh(b, i, h * weighted(DP_ERROR, 7, k + i, rows), slack, verdict);
        if (i >= states) continue;
        slope_gap = larger(slope_gap, weight * magnitude(k[6 * rows + i] - k[5 * rows + i]));
        state_gap = larger(state_gap, weight * magnitude(trial[i] - sixth_trial[i]));
    }
    /* Stability ends at 3.3, but at tight tolerances a fast rate holds the step back sooner. */
    return h * slope_gap > 1.5 * state_gap;
}

INLINE void explicit_keep(struct block *b, mask accepted) {
    lanes *k = b->stages;
    for (int64_t i = 0, in_use = rows_in_use(b); i < in_use; i++) k[i] = choose(accepted, k[6 * b->rows + i], k[i]);
}
