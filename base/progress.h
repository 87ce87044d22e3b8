/* How a long job tells its caller how far it is. */
#pragma once

#include <stdint.h>

typedef struct {
    /* Called on the thread that started the job. `total` is 0 when unknown. `unit` is a plural such as "bytes". */
    void (*report)(void *context, const char *phase, uint64_t done, uint64_t total, const char *unit);
    void *context;
} Progress;

static inline void progress_report(const Progress *progress, const char *phase, uint64_t done, uint64_t total,
                                   const char *unit)
{
    if (progress && progress->report)
        progress->report(progress->context, phase, done, total, unit);
}
