/* Shared libraries that are opened when an input first needs them, since linking them would slow every start.
 *
 * List the functions in a macro, `#define FUNCTIONS(X) X(first) X(second)`. Then FUNCTIONS(LIBRARY_FIELD) declares the
 * fields of a struct of pointers, and FUNCTIONS(LIBRARY_NAME) the matching names. */
#pragma once

#include "base/error.h"

#define LIBRARY_FIELD(function) __typeof__(function) *function; /* NOLINT(bugprone-macro-parentheses): a declarator */
#define LIBRARY_NAME(function) #function,

typedef struct {
    const char *file;
    const char *package;      /* Debian's, for the message */
    const char *purpose;      /* completes "... needs the library" */
    const char *const *names; /* ends with NULL */
    void *functions;          /* the struct of pointers */
    bool is_open;
} Library;

/* Fills `functions`, unless that was done before. The library stays open for good. Any thread. */
bool library_open(Library *library, GError **error);
