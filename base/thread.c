/* Linux often queues a new thread on the processor of its maker, where it waits for milliseconds although another is
 * idle. So a thread starts on any other processor that its maker may use, and is then free to move. */
#include "base/thread.h"

#include <sched.h>

static bool start_on(const cpu_set_t *processors, pthread_t *thread, void *(*run)(void *), void *context)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0)
        return false;
    bool has_started = pthread_attr_setaffinity_np(&attributes, sizeof *processors, processors) == 0 &&
                       pthread_create(thread, &attributes, run, context) == 0;
    pthread_attr_destroy(&attributes);
    return has_started;
}

bool thread_start(pthread_t *thread, void *(*run)(void *context), void *context)
{
    cpu_set_t allowed;
    int current = sched_getcpu();
    if (current >= 0 && sched_getaffinity(0, sizeof allowed, &allowed) == 0 && CPU_COUNT(&allowed) > 1) {
        cpu_set_t others = allowed;
        CPU_CLR((size_t)current, &others);
        if (start_on(&others, thread, run, context)) {
            pthread_setaffinity_np(*thread, sizeof allowed, &allowed);
            return true;
        }
    }
    return pthread_create(thread, NULL, run, context) == 0;
}
