/* The files of the web page, which embed.sh builds into the program. */
#pragma once

#include <stddef.h>

typedef struct {
    const char *name;
    const char *tag; /* for ETag; changes with the contents */
    const unsigned char *data;
    size_t length;
} PageFile;

/* A NULL name ends the list. */
extern const PageFile PAGE_FILES[];
