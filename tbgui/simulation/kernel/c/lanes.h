/* Arithmetic on one value for each draw of a block. The compiler maps it to the processor's vectors. */
#pragma once
#include "kernel.h"

#define INLINE static inline __attribute__((always_inline))
#define EACH_LANE(lane) for (int lane = 0; lane < LANES; lane++)
#define UNROLLED _Pragma("GCC unroll 8")
#define ROLLED _Pragma("GCC unroll 1")

typedef double lanes __attribute__((vector_size(8 * LANES), aligned(64)));
typedef uint64_t lane_bits __attribute__((vector_size(8 * LANES), aligned(64)));
/* What a comparison gives: all ones in a lane where it holds, and zero elsewhere. */
typedef int64_t mask __attribute__((vector_size(8 * LANES), aligned(64)));

INLINE lanes all(double value) { return value - (lanes){0}; }
INLINE lanes choose(mask which, lanes yes, lanes no) { return (lanes)((which & (mask)yes) | (~which & (mask)no)); }
INLINE lanes truth(mask which) { return choose(which, all(1), all(0)); }
INLINE lanes magnitude(lanes a) { return (lanes)((mask)a & INT64_MAX); }
INLINE mask is_finite(lanes a) { return a - a == 0; }

/* These two give `b` where either is NaN. */
INLINE lanes larger(lanes a, lanes b) { return choose(a > b, a, b); }
INLINE lanes smaller(lanes a, lanes b) { return choose(a < b, a, b); }

INLINE int any(mask which) {
    int64_t found = 0;
    EACH_LANE(lane) found |= which[lane];
    return found != 0;
}

/* A bit for each lane, the first lane's lowest. */
INLINE uint64_t as_bits(mask which) {
    uint64_t bits = 0;
    _Pragma("GCC unroll 16") EACH_LANE(lane) bits |= which[lane] & (1 << lane);
    return bits;
}

/* a^(-1/10) for a >= 0, to within a tenth near 1. The bits of a double are nearly linear in its logarithm,
 * and 1/16 + 1/32 + 1/128 is nearly 1/10. */
INLINE lanes rough_inverse_tenth_root(lanes a) {
    const uint64_t one = 0x3ff0000000000000;
    lane_bits bits = (lane_bits)a;
    return (lanes)(one + (one >> 4) + (one >> 5) + (one >> 7) - (bits >> 4) - (bits >> 5) - (bits >> 7));
}

/* The sum of weights[j] * values[j * stride]. With constant weights, zeros cost nothing. */
INLINE lanes weighted(const double *weights, int count, const lanes *values, int64_t stride) {
    lanes sum = weights[0] * values[0];
    UNROLLED for (int j = 1; j < count; j++)
        if (weights[j] != 0) sum += weights[j] * values[j * stride];
    return sum;
}
