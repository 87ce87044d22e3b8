/* A SQLite VFS that stands in for the default one, and makes the disk under one database unreliable. A step is one
 * write, truncation or sync of the database or its log. One at a time, on one thread. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct {
    const char *path;

    unsigned failing_step; /* from 1; 0 for none */
    int failure;           /* the SQLite status that it gives */
    bool keeps_failing;

    void (*before_step)(void *context); /* may be NULL */
    void *context;

    unsigned n_steps;
} FaultyDisk;

/* Handles that connect in between go through `disk`. Close them before the end. */
void faulty_disk_begin(FaultyDisk *disk);
void faulty_disk_end(void);

/* Writes to `path` and its log what a loss of power now could leave: all that was synced, and of each later write,
 * sector by sector, `percent_kept`. */
void faulty_disk_lose_power(const char *path, GRand *random, int percent_kept);
