/* Tells from a glance at SPARQL text whether the person typing it can have finished. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    bool open;       /* a bracket or a long string is not yet closed */
    size_t end;      /* past the last character that is not a space or in a comment; 0 if there is none */
    bool terminated; /* nothing is open, and that character is a ';' */
} QueryOutline;

QueryOutline query_outline(const char *text);
