/* Writes the output rows that a step passes. A draw's rows are adjacent, so these work across times. */
#pragma once
#include <string.h>

#include "block.h"

typedef double several __attribute__((vector_size(8 * PADDING), aligned(8)));

INLINE several rise(const struct row *row, int lane, several share) {
    several bend = row->bend[0][lane] + share * (row->bend[1][lane] + share * row->bend[2][lane]);
    return share * (row->change[lane] + (1 - share) * bend);
}

INLINE several since(const double *times, double start) {
    several loaded;
    memcpy(&loaded, times, sizeof loaded);
    return loaded - start;
}

/* Values past the step's end are written too, and the steps that reach them write over them. */
INLINE void put(double *line, int64_t length, int64_t at, several values) {
    if (at >= 0 && at + PADDING <= length) memcpy(line + at, &values, sizeof values);
    else for (int j = 0; j < PADDING; j++) if (at + j >= 0 && at + j < length) line[at + j] = values[j];
}

/* A time at the very end of a step is left to the next, since an event may come between them. */
INLINE void record_states(struct block *b, const struct job *job, int lane, double reached, double per_step) {
    double *first_line = job->states + (b->first_draw + lane) * job->time_count;
    for (int passed = PADDING; passed == PADDING; b->next_time[lane] += passed) {
        int64_t at = b->next_time[lane];
        several times = since(job->times + at, b->start[lane]), share = (times - b->elapsed[lane]) * per_step;
        passed = (times[0] < reached) + (times[1] < reached) + (times[2] < reached) + (times[3] < reached);
        if (!passed) return;
        for (int64_t j = 0; j < job->stored_count; j++) {
            const struct row *row = b->row + job->stored[j];
            put(first_line + j * job->draws * job->time_count, job->time_count, at, row->y[lane] + rise(row, lane, share));
        }
    }
}

INLINE void record_totals(struct block *b, const struct job *job, int lane, double reached, double per_step) {
    int64_t years = job->edge_count - 1;
    double *first_line = job->totals + (b->first_draw + lane) * years;
    for (int passed = PADDING; passed == PADDING; b->next_edge[lane] += passed) {
        int64_t at = b->next_edge[lane];
        several times = since(job->edges + at, b->start[lane]), share = (times - b->elapsed[lane]) * per_step;
        passed = (times[0] <= reached) + (times[1] <= reached) + (times[2] <= reached) + (times[3] <= reached);
        if (!passed) return;
        for (int64_t j = 0; j < b->rows - b->states; j++) {
            struct row *row = b->row + b->states + j;
            several gathered = rise(row, lane, share), before = {-row->y[lane], gathered[0], gathered[1], gathered[2]};
            put(first_line + j * job->draws * years, years, at - 1, gathered - before);
            row->y[lane] = -gathered[passed - 1];
        }
    }
}

static void record_step(struct block *b, const mask *accepted, const lanes *reached) {
    const struct job *job = b->job;
    const lanes per_step = 1 / b->step;
    if (job->time_count) EACH_LANE(l) if ((*accepted)[l]) record_states(b, job, l, (*reached)[l], per_step[l]);
    if (job->edge_count) EACH_LANE(l) if ((*accepted)[l]) record_totals(b, job, l, (*reached)[l], per_step[l]);
}

/* For a run whose last restart is its end. */
static void record_end(struct block *b, int lane) {
    const struct job *job = b->job;
    for (int64_t j = 0; j < job->stored_count; j++)
        for (int64_t at = b->next_time[lane]; at < job->time_count; at++)
            job->states[(j * job->draws + b->first_draw + lane) * job->time_count + at] = b->row[job->stored[j]].y[lane];
}
