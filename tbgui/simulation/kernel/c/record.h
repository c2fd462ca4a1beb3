/* Writes the output rows that a step passes, from the step's curve. */
#pragma once
#include "block.h"

INLINE lanes rise(const struct row *row, lanes share) {
    return share * (row->change + (1 - share) * (row->bend[0] + share * (row->bend[1] + share * row->bend[2])));
}

/* The last stage is free once a step has been judged. */
INLINE lanes *scratch(struct block *b) { return b->stages + (STAGES - 1) * b->rows; }

/* Copies `count` rows of the scratch to `output`, and moves the lanes that are `due` on to their next times. */
INLINE void write_out(struct block *b, struct cursor *cursor, mask due, const double *times, double *output,
                      int64_t count, int64_t length) {
    const double *values = (const double *)scratch(b);
    double *next_time = (double *)&cursor->time;
    const int64_t plane = b->job->draws * length;
    output += b->first_draw * length;
    for (uint64_t left = as_bits(due); left; left &= left - 1) {
        const int64_t lane = __builtin_ctzll(left), at = cursor->index[lane]++;
        next_time[lane] = times[at + 1];
        if (at < 0) continue; /* the first edge ends no period */
        double *cell = output + lane * length + at;
        ROLLED for (int64_t j = 0; j < count; j++) cell[j * plane] = values[j * LANES + lane];
    }
}

/* A time at the very end of a step is left to the next, since an event may come between them. */
INLINE void record_states(struct block *b, mask accepted, lanes reached, lanes per_step) {
    const struct job *job = b->job;
    for (mask due; any(due = accepted & (b->times.time - b->start < reached));) {
        const lanes share = (b->times.time - b->start - b->elapsed) * per_step;
        for (int64_t j = 0; j < job->stored_count; j++) {
            const struct row *row = b->row + job->stored[j];
            scratch(b)[j] = row->y + rise(row, share);
        }
        write_out(b, &b->times, due, job->times, job->states, job->stored_count, job->time_count);
    }
}

INLINE void record_totals(struct block *b, mask accepted, lanes reached, lanes per_step) {
    const struct job *job = b->job;
    for (mask due; any(due = accepted & (b->edges.time - b->start <= reached));) {
        const lanes share = (b->edges.time - b->start - b->elapsed) * per_step;
        for (int64_t j = 0; j < b->rows - b->states; j++) {
            struct row *row = b->row + b->states + j;
            const lanes gathered = rise(row, share);
            scratch(b)[j] = row->y + gathered;
            row->y = choose(due, -gathered, row->y);
        }
        write_out(b, &b->edges, due, job->edges + 1, job->totals, b->rows - b->states, job->edge_count - 1);
    }
}

INLINE void record_step(struct block *b, mask accepted, lanes reached) {
    const lanes per_step = 1 / b->step;
    if (b->job->time_count) record_states(b, accepted, reached, per_step);
    if (b->job->edge_count) record_totals(b, accepted, reached, per_step);
}

/* For the lanes whose last restart is the end of the run. */
static void record_end(struct block *b) {
    const struct job *job = b->job;
    for (int64_t j = 0; j < job->stored_count; j++) scratch(b)[j] = b->row[job->stored[j]].y;
    for (mask due; any(due = b->alive & (b->start >= job->end) & (b->times.time <= job->end));)
        write_out(b, &b->times, due, job->times, job->states, job->stored_count, job->time_count);
}
