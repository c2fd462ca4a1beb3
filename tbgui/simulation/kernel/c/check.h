/* Proves that a job's bytecode ends, and touches nothing outside its registers, numbers and results. */
#pragma once
#include "kernel.h"

static int within(int64_t index, int64_t count) { return index >= 0 && index < count; }

static int64_t result_count(const struct program *program, enum routine routine) {
    switch (routine) {
    case START: return 2 + 3 * program->states;
    case RESCALE: case JUMP: case SLOPES: return program->states;
    case NEXT_DATE: case ALLOWED: return 1;
    case TOTALS: return program->totals;
    case STIFF_SLOPES: case SOLVE: return program->states + program->totals;
    default: return 0;
    }
}

static int routine_is_valid(const struct program *program, enum routine routine) {
    const int32_t *code = program->code;
    for (int64_t at = program->entry[routine]; within(at, program->code_length);) {
        int32_t operation = code[at];
        if (operation == OP_END) return 1;
        int is_sum = operation == OP_SUM || operation == OP_RESULT;
        int64_t first = at + (is_sum ? 5 : 2);
        if (!within(operation, OP_IF + 1) || first > program->code_length) return 0;
        for (int count = 2; is_sum && count < 5; count++)
            if (!within(code[at + count], 1 << 28)) return 0;
        if (!within(code[at + 1], operation == OP_RESULT ? result_count(program, routine) : program->registers)) return 0;

        int64_t operands = is_sum ? code[at + 2] + 2 * (code[at + 3] + code[at + 4])
                                  : 1 + (operation >= OP_MULTIPLY) + (operation == OP_IF);
        if (first + operands > program->code_length) return 0;
        for (at = first; at < first + operands; at++)
            if (!within(code[at], operation == OP_NUMBER ? program->number_count : program->registers)) return 0;
    }
    return 0;
}

static int job_is_valid(const struct job *job) {
    const struct program *program = job->program;
    const int64_t most = 1 << 24;
    if (!within(program->states - 1, most) || !within(program->totals, most) || !within(program->constants, most)) return 0;
    if (!within(program->registers - (REG_STATES + 2 * program->states + program->totals + program->constants), most)) return 0;
    for (int routine = 0; routine < ROUTINES; routine++)
        if (!routine_is_valid(program, routine)) return 0;
    for (int64_t j = 0; j < job->varied_count; j++)
        if (!within(job->varied[j], program->constants)) return 0;
    if (!within(job->stored_count, program->states + 1)) return 0;
    for (int64_t j = 0; j < job->stored_count; j++)
        if (!within(job->stored[j], program->states)) return 0;
    return 1;
}
