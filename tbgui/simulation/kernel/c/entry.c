/* The library's functions. It allocates nothing and starts no threads: the caller does both. */
#include "block.h"
#include "check.h"

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif

#ifdef __x86_64__
#include <cpuid.h>
#endif

/* A digest of the sources, by which Python knows a library left over from another version. */
EXPORT const char *tb_digest(void) { return DIGEST; }

EXPORT int tb_has_avx2(void) {
#ifdef __x86_64__
    unsigned a, b, c, d, needed = bit_FMA | bit_OSXSAVE | bit_AVX;
    if (!__get_cpuid(1, &a, &b, &c, &d) || (c & needed) != needed) return 0;
    __asm__ volatile("xgetbv" : "=a"(a), "=d"(d) : "c"(0));
    if ((a & 6) != 6) return 0; /* the operating system does not save the wide registers */
    return __get_cpuid_count(7, 0, &a, &b, &c, &d) && (b & bit_AVX2);
#else
    return 0;
#endif
}

/* The bytes that each thread needs for this job, or 0 if the job is not valid. */
EXPORT int64_t tb_workspace_bytes(const struct job *job) {
    return job_is_valid(job) ? workspace_bytes(job->program) + sizeof(lanes) : 0;
}

/* Works on a valid job for at most `steps` steps, and gives whether there is more to do. Any number of threads
 * may share the job, each with its own workspace, which starts as zeros. */
EXPORT int tb_advance(struct job *job, char *workspace, int64_t steps, int avx2) {
    workspace += -(uintptr_t)workspace % sizeof(lanes);
#ifdef __x86_64__
    if (avx2) return advance_avx2(job, workspace, steps);
#endif
    (void)avx2;
    return advance_baseline(job, workspace, steps);
}
