/* Starts the threads of a job. */
#pragma once

#include <pthread.h>
#include <stdbool.h>

/* As pthread_create(), for a thread that is to work beside the calling one at once. False if the system refuses. */
bool thread_start(pthread_t *thread, void *(*run)(void *context), void *context);
