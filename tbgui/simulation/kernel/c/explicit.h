/* One step of Tsitouras's explicit pair of orders 5 and 4, with its continuous extension. */
#pragma once
#include "block.h"

static const double PAIR_TIMES[7] = {0, 0.161, 0.327, 0.9, 0.9800255409045097, 1, 1};
static const double PAIR_STAGES[7][6] = {
    {0},
    {0.161},
    {-0.008480655492356989, 0.335480655492357},
    {2.8971530571054935, -6.359448489975075, 4.3622954328695815},
    {5.325864828439257, -11.748883564062828, 7.4955393428898365, -0.09249506636175525},
    {5.86145544294642, -12.92096931784711, 8.159367898576159, -0.071584973281401, -0.028269050394068383},
    {0.09646076681806523, 0.01, 0.4798896504144996, 1.379008574103742, -3.290069515436081, 2.324710524099774},
};
static const double PAIR_ERROR[7] = {
    -0.00178001105222577714, -0.0008164344596567469, 0.007880878010261995, -0.1447110071732629,
    0.5823571654525552, -0.45808210592918697, 1. / 66,
};
/* Of the fourth power of the share of the step. The curve's ends and their slopes fix the other powers. */
static const double PAIR_DENSE[7] = {
    -1.0530884977290216, 0.1017, 2.490627285651253, -16.548102889244902, 47.37952196281928, -34.87065786149661, 2.5,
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
        for (int64_t i = 0; i < states; i++) trial[i] = row[i].y + h * weighted(PAIR_STAGES[stage], stage, k + i, rows);
        set_clock(b, PAIR_TIMES[stage]);
        explicit_slopes(b, k + stage * rows);
    }
    for (int64_t i = 0; i < in_use; i++) {
        row[i].change = h * weighted(PAIR_STAGES[6], 6, k + i, rows);
        if (i < states) trial[i] = row[i].y + row[i].change;
    }
    explicit_slopes(b, k + 6 * rows);

    for (int64_t i = 0; i < in_use; i++) {
        const lanes bend = -h * weighted(PAIR_DENSE, 7, k + i, rows);
        row[i].bend[2] = bend;
        row[i].bend[0] = h * k[i] - row[i].change;
        row[i].bend[1] = row[i].change - h * k[6 * rows + i] - row[i].bend[0] - bend;
    }
    const lanes slack = atol_slack(b);
    for (int64_t i = 0; i < in_use; i++) weigh(b, i, h * weighted(PAIR_ERROR, 7, k + i, rows), slack, verdict);
}

/* The lanes whose step was held back by stability, and not by accuracy. The last two stages share a time, so
 * the gap between their slopes over the gap between their states estimates the fastest rate. */
INLINE mask explicit_held_back(const struct block *b) {
    lanes slope_gaps = {0}, state_gaps = {0};
    for (int64_t i = 0; i < b->states; i++) {
        const struct row *row = b->row + i;
        const lanes *k = b->stages + i, weight = 1 / (b->job->rtol * magnitude(row->y) + row->atol);
        const lanes slope_gap = weight * (k[6 * b->rows] - k[5 * b->rows]);
        const lanes state_gap = weight * (row->change - b->step * weighted(PAIR_STAGES[5], 5, k, b->rows));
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
