/* Runs bytecode that check.h has passed. */
#pragma once
#include <math.h>

#include "lanes.h"

#define A registers[code[2]]
#define B registers[code[3]]
#define C registers[code[4]]
#define GIVES(operands, value) registers[code[1]] = (value); code += 2 + (operands); break
#define BY_LANE(operands, value) EACH_LANE(l) registers[code[1]][l] = (value); code += 2 + (operands); break

__attribute__((noinline, unused))
static void interpret(const int32_t *code, const double *numbers, lanes *registers, lanes *results) {
    for (;;) {
        /* Most instructions are sums, and a test is quicker than the switch. */
        while (__builtin_expect(code[0] == OP_SUM || code[0] == OP_RESULT, 1)) {
            lanes *target = (code[0] == OP_SUM ? registers : results) + code[1];
            const int32_t *products = code + 5 + code[2], *subtracted = products + 2 * code[3], *end = subtracted + 2 * code[4];
            lanes sum = {0};
            ROLLED for (code += 5; code != products; code++) sum += registers[code[0]];
            ROLLED for (; code != subtracted; code += 2) sum += registers[code[0]] * registers[code[1]];
            ROLLED for (; code != end; code += 2) sum -= registers[code[0]] * registers[code[1]];
            *target = sum;
        }
        switch (code[0]) {
        case OP_NUMBER: GIVES(1, all(numbers[code[2]]));
        case OP_NOT: GIVES(1, truth(A == 0));
        case OP_ABS: GIVES(1, magnitude(A));
        case OP_SQRT: BY_LANE(1, sqrt(A[l]));
        case OP_FLOOR: BY_LANE(1, floor(A[l]));
        case OP_CEIL: BY_LANE(1, ceil(A[l]));
        case OP_EXP: BY_LANE(1, exp(A[l]));
        case OP_LOG: BY_LANE(1, log(A[l]));
        case OP_SIN: BY_LANE(1, sin(A[l]));
        case OP_COS: BY_LANE(1, cos(A[l]));
        case OP_ATAN: BY_LANE(1, atan(A[l]));
        case OP_FACTORIAL: BY_LANE(1, tgamma(A[l] + 1));
        case OP_MULTIPLY: GIVES(2, A * B);
        case OP_DIVIDE: GIVES(2, A / B);
        case OP_POWER: BY_LANE(2, pow(A[l], B[l]));
        case OP_MIN: GIVES(2, choose(A != A, A, smaller(A, B)));
        case OP_MAX: GIVES(2, choose(A != A, A, larger(A, B)));
        case OP_LESS: GIVES(2, truth(A < B));
        case OP_AT_MOST: GIVES(2, truth(A <= B));
        case OP_EQUAL: GIVES(2, truth(A == B));
        case OP_UNEQUAL: GIVES(2, truth(A != B));
        case OP_AND: GIVES(2, truth((A != 0) & (B != 0)));
        case OP_OR: GIVES(2, truth((A != 0) | (B != 0)));
        case OP_IF: GIVES(3, choose(A != 0, B, C));
        default: return;
        }
    }
}

#undef A
#undef B
#undef C
