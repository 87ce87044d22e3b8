/* The syntax of regular expressions in XPath (Functions and Operators 3.1, section 5.6.1). Beyond it, \b and \B mark
 * the edges of words, and a backslash may quote any ASCII punctuation. */
#pragma once

#include "base/arena.h"

enum {
    REGEX_DOT_ALL = 1,      /* s */
    REGEX_MULTILINE = 2,    /* m */
    REGEX_IGNORE_CASE = 4,  /* i */
    REGEX_IGNORE_SPACE = 8, /* x */
    REGEX_LITERAL = 16,     /* q */
};

/* Returns false for an unknown letter. */
bool regex_parse_flags(Text letters, unsigned *flags);

/* Appends the same pattern for PCRE2 with PCRE2_UTF and PCRE2_DOTALL, or returns false if it is wrong. For
 * REGEX_IGNORE_CASE the caller must add PCRE2_CASELESS. `prefix` may be NULL; else it receives what every accepted
 * text starts with. */
bool regex_translate(Text pattern, unsigned flags, GString *translated, GString *prefix);

/* The text that starts every string that REGEX(string, pattern, flags) accepts; empty if none is known. */
Text regex_literal_prefix(Arena *arena, Text pattern, Text flags);
