/* What Python and the kernel share. library.py and bytecode.py mirror these declarations. */
#pragma once
#include <stdint.h>

/* Draws solved side by side. Each has its own time, step and method, and never reads another's. */
#define LANES 16

/* An instruction is its operation, the register it writes, then its operands.
 *
 * OP_NUMBER's operand indexes `program.numbers`. OP_SUM has three counts, then that many registers that
 * are added, pairs of registers whose products are added, and pairs whose products are subtracted. OP_RESULT
 * is OP_SUM, but writes one of its routine's results in place of a register.
 */
enum operation {
    OP_END, OP_NUMBER, OP_SUM, OP_RESULT,
    /* One operand. */
    OP_NOT, OP_ABS, OP_SQRT, OP_FLOOR, OP_CEIL, OP_EXP, OP_LOG, OP_SIN, OP_COS, OP_ATAN, OP_FACTORIAL,
    /* Two. */
    OP_MULTIPLY, OP_DIVIDE, OP_POWER, OP_MIN, OP_MAX, OP_LESS, OP_AT_MOST, OP_EQUAL, OP_UNEQUAL, OP_AND, OP_OR,
    /* Three. */
    OP_IF
};

/* A row is a compartment or, after those, a running total. */
enum routine {
    SETUP,        /* what holds for a whole run */
    SEGMENT,      /* what holds until the next restart */
    START,        /* gives: whether the values are allowed, the population, then for each compartment its
                     starting value, its scale, and the value below which it counts as negative */
    RESCALE,      /* gives the compartments after a run-in; may be empty */
    JUMP,         /* gives the compartments after any event at this restart; may be empty */
    NEXT_DATE,    /* gives the date of the next restart */
    ALLOWED,      /* gives whether the parameters are within their units at this time */
    SLOPES,       /* gives each compartment's slope */
    TOTALS,       /* after SLOPES, gives each total's slope */
    STIFF_SLOPES, /* gives each row's slope */
    FACTOR,       /* factorises shift * I - Jacobian */
    SOLVE,        /* after FACTOR, gives each row's solution for the right-hand side */
    ROUTINES
};

/* The first registers. After the states come a right-hand side for each row, then the constants. */
enum { REG_TIME, REG_SEGMENT, REG_SHIFT, REG_TIME_WEIGHT, REG_STATES };

struct program {
    const int32_t *code;
    const double *numbers;
    int64_t code_length, number_count, registers;
    int64_t states, totals, constants;
    int64_t follows_time;    /* whether a slope uses the time between restarts */
    int64_t entry[ROUTINES]; /* where each routine begins in `code` */
    double stiff_cost;       /* of a stiff step, in explicit steps; 0 if there are no stiff routines */
};

enum fault { FAULT_NONE, FAULT_INVALID_VALUE, FAULT_NEGATIVE, FAULT_UNDEFINED, FAULT_GAVE_UP, FAULT_TOO_STIFF };

struct job {
    const struct program *program;
    const double *constants; /* one for each constant */
    const double *values;    /* varied x draws */
    const int64_t *varied;   /* the constant that each row of `values` replaces */
    const int64_t *stored;   /* the compartment that each plane of `states` holds */
    const double *times, *edges, *restarts; /* each ascending, and followed by infinity */
    double *states;         /* stored x draws x times */
    double *totals;         /* totals x draws x (edges - 1) */
    uint8_t *faults;
    int64_t draws, varied_count, stored_count, time_count, edge_count;
    double first, end, run_in;
    double year; /* or the whole run, if that is shorter */
    double rtol, atol; /* atol is a share of each compartment's scale */
    double max_step, max_steps;
    int64_t next_draw; /* shared by the threads */
};

/* The solver is compiled once for each instruction set. */
int advance_baseline(struct job *job, void *workspace, int64_t steps);
int advance_avx2(struct job *job, void *workspace, int64_t steps);
