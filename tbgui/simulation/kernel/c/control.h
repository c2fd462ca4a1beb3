/* Takes one step in each lane that is due one: accepts it or not, and chooses the next step and method. */
#pragma once
#include "explicit.h"
#include "record.h"
#include "stiff.h"

/* How many steps must call for the other method before it is tried. */
#define FIRST_PATIENCE 8
#define STIFF_PATIENCE 4
/* Stiffness is looked for in one explicit step out of this many. */
#define STIFFNESS_TEST 4
/* A block whose lanes use both methods pays for both, so a lane changes only for a clear gain. */
#define STEPS_WORTH_STIFF 100
#define USUAL_YEARS 50

/* Fails the lanes where a compartment ended below its floor by more than the step's error could explain. */
static void fail_negative(struct block *b, const mask *suspects) {
    mask negative = {0};
    for (int64_t i = 0; i < b->states; i++) {
        const struct row *row = b->row + i;
        negative |= row->y + row->change < row->floor - 10 * b->job->rtol * larger(row->y, all(0));
    }
    fail_where(b, *suspects & negative, FAULT_NEGATIVE);
}

/* Far below its tolerance, a dying compartment is only the method's error, and can take either sign. If the
 * epidemic comes back, it must not grow from a negative speck. */
static void right_specks(struct block *b, const mask *which) {
    for (int64_t i = 0; i < b->states; i++) {
        struct row *row = b->row + i;
        const mask speck = *which & is_finite(row->floor) & (row->y > -10 * row->atol);
        row->y = choose(speck, magnitude(row->y), row->y);
    }
}

/* Whether so many explicit steps lie ahead that the stiff method could win back what a change costs. The end
 * of the run must change nothing, so with no restart in sight it is guessed from the time gone by. */
INLINE mask worth_stiff(const struct block *b, lanes explicit_step) {
    const lanes ahead = b->settling ? b->job->run_in - b->elapsed : b->stop - b->start - b->elapsed;
    const lanes guessed = larger(all(USUAL_YEARS * b->job->year), 4 * b->elapsed);
    return smaller(ahead, guessed) > STEPS_WORTH_STIFF * explicit_step;
}

INLINE void consider_stiff(struct block *b, mask due, mask held_back) {
    held_back &= worth_stiff(b, b->step);
    lanes evidence = choose(held_back, b->evidence + STIFFNESS_TEST, larger(b->evidence - 1, all(0)));
    b->evidence = choose(due, evidence, b->evidence);
    mask changing = due & (b->evidence >= b->patience);
    if (!any(changing)) return;
    if (b->program->stiff_cost == 0) fail_where(b, changing, FAULT_TOO_STIFF);
    b->stiff |= changing;
    b->evidence = choose(changing, all(0), b->evidence);
    b->explicit_step = choose(changing, b->step, b->explicit_step);
    b->wanted_step = choose(changing, b->step * b->program->stiff_cost, b->wanted_step);
}

/* The stiff method must earn its cost. Each time it does not, it waits twice as long for another trial. */
INLINE void consider_explicit(struct block *b, mask due) {
    mask wasteful = b->step < b->explicit_step * b->program->stiff_cost;
    b->evidence = choose(due, choose(wasteful, b->evidence + 1, all(0)), b->evidence);
    mask changing = due & (b->evidence >= STIFF_PATIENCE);
    b->stiff &= ~changing;
    b->evidence = choose(changing, all(0), b->evidence);
    b->patience = choose(changing, smaller(2 * b->patience, all(256)), b->patience);
    b->wanted_step = choose(changing, smaller(b->wanted_step, b->explicit_step), b->wanted_step);
}

/* Steps ignore the end of the run and the output times, so that neither changes the numbers before it. */
static void take_step(struct block *b) {
    const struct job *job = b->job;
    const int stiff = b->phase == STIFF;
    const mask due = b->moving & (stiff ? b->stiff : ~b->stiff);
    const lanes length = b->settling ? all(job->run_in) : b->stop - b->start;
    const lanes wanted = b->settling ? b->wanted_step : smaller(b->wanted_step, all(job->max_step));
    const mask arriving = 1.01 * wanted >= length - b->elapsed;
    b->step = choose(arriving, length - b->elapsed, wanted);

    struct verdict verdict = {.margin = all(1)};
    if (stiff) stiff_try(b, &verdict);
    else explicit_try(b, &verdict);
    const int testing = !stiff && ++b->tries % STIFFNESS_TEST == 0;
    const mask held_back = testing ? explicit_held_back(b) : (mask){0};

    const lanes reached = choose(arriving, length, b->elapsed + b->step);
    const mask past_end = b->settling ? (mask){0} : reached > job->end - b->start;
    const mask undefined = ~is_finite(verdict.error), dips = verdict.margin < 0;
    const mask accurate = due & ~undefined & (verdict.error <= 1), accepted = accurate & ~dips;
    lanes factor = smaller(larger(0.88 * rough_inverse_tenth_root(verdict.error), all(0.1)), all(6));

    const mask troubled = (due & undefined) | (accurate & dips);
    if (any(troubled)) {
        factor = choose(troubled, choose(undefined, all(0.2), all(0.5)), factor);
        /* The trouble may lie beyond the end, where it does not count. */
        b->stop = choose(troubled & past_end, all(job->end), b->stop);
        mask suspects = accurate & dips & ~past_end;
        fail_negative(b, &suspects);
    }

    if (!b->settling) record_step(b, accepted, reached);
    for (int64_t i = 0, in_use = rows_in_use(b); i < in_use; i++) b->row[i].y += choose(accepted, b->row[i].change, all(0));
    const mask below_zero = accepted & (verdict.least < 0);
    if (any(below_zero)) right_specks(b, &below_zero);
    if (!stiff) explicit_keep(b, accepted);
    b->elapsed = choose(accepted, reached, b->elapsed);
    b->alive &= ~(accepted & past_end);
    /* With the end as its new stop, a lane may be there already. */
    b->moving &= b->alive & (b->elapsed < (b->settling ? length : b->stop - b->start));

    /* A step cut short by a restart says little about the next. */
    lanes next = choose(accepted & arriving & (factor > 1), larger(wanted, b->step * factor), b->step * factor);
    b->wanted_step = choose(due, next, b->wanted_step);
    /* Steps too short to move the clock much mean a blow-up, which should not use up the whole allowance. */
    const mask creeping = due & (b->step < 1e-13 * b->elapsed);
    b->steps_left -= choose(creeping, all(100), truth(due));
    const mask stalled = due & ~(next > 1e-16 * b->elapsed + 1e-100 * job->year), spent = due & (b->steps_left < 0);
    if (any(stalled | spent)) {
        fail_where(b, stalled | (spent & creeping), FAULT_UNDEFINED);
        fail_where(b, spent, FAULT_GAVE_UP);
    }
    if (stiff) consider_explicit(b, due);
    else if (testing) consider_stiff(b, due & b->alive, held_back);
}
