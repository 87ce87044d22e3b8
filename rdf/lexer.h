/* The tokens that Turtle and SPARQL share. The caller looks at the next byte and calls the function for that token. */
#pragma once

#include "rdf/term.h"
#include "rdf/utf8.h"

/* Set `at`, `end` and `arena`, and zero the rest. Copy the struct to look ahead.
 *
 * A token's text is valid UTF-8. It points into the input, or into `arena` if it had to be rewritten. A function that
 * returns false has set `problem`, and left `at` on the place to report. */
typedef struct {
    const char *at, *end;
    Arena *arena;
    const char *problem; /* static or in `arena` */
    bool cut;            /* the problem is only that the input ended inside a string or IRI */
    bool repairable;     /* with `lenient` the problem would have been repaired */
    bool lenient;        /* joins surrogate pairs, and percent-encodes the characters that an IRI cannot hold */
    const char *repair;  /* set to what was repaired, as `problem` would have been */
} Lexer;

enum { LEXER_END = -1 };

/* The byte `ahead` bytes after `at`, or LEXER_END. */
static inline int lexer_peek(const Lexer *lexer, size_t ahead)
{
    return ahead < (size_t)(lexer->end - lexer->at) ? (unsigned char)lexer->at[ahead] : LEXER_END;
}

/* Passes `byte` if it is next. */
static inline bool lexer_accept(Lexer *lexer, char byte)
{
    bool found = lexer->at < lexer->end && *lexer->at == byte;
    lexer->at += found;
    return found;
}

static inline bool is_space(int byte)
{
    return byte == ' ' || byte == '\n' || byte == '\t' || byte == '\r';
}

/* Passes white space and comments. */
void lexer_skip_space(Lexer *lexer);

/* IRIREF, at its '<'. Gives the text between the brackets with escapes decoded; it may be relative. */
bool lexer_iri(Lexer *lexer, Text *iri);

/* Any of the four string forms, at its first quote. */
bool lexer_string(Lexer *lexer, Text *value);

/* Pass an IRI or a string whatever it holds. If it is not closed they stop where that shows, and return false. */
bool lexer_skip_iri(Lexer *lexer);
bool lexer_skip_string(Lexer *lexer);

/* LANGTAG, at its '@'. Gives the tag in lower case. */
bool lexer_language(Lexer *lexer, Text *tag);

/* BLANK_NODE_LABEL, at its '_'. Gives what follows "_:". */
bool lexer_blank_label(Lexer *lexer, Text *label);

/* PN_PREFIX, or nothing. It is a prefix if ':' follows, and else may be a keyword. */
Text lexer_word(Lexer *lexer);

/* PN_LOCAL, just after the ':'. It may be empty. Backslashes are dropped and %XX is kept. */
bool lexer_local_name(Lexer *lexer, Text *name);

/* VARNAME, just after the '?' or '$', or nothing. */
Text lexer_variable_name(Lexer *lexer);

/* An integer, decimal or double with an optional sign, as a typed literal. Returns false, and neither moves nor sets
 * `problem`, if no number starts here. */
bool lexer_number(Lexer *lexer, Term *number);

/* Names what is at `at` for "expected ..., found X": 'word', '!', "the end of the line". Static or in `arena`. */
const char *lexer_describe_next(const Lexer *lexer);

/* Sets `problem`, and returns false. */
bool lexer_fail(Lexer *lexer, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Whether all of `text` is such a token: a tag without its '@', a label without its "_:", a PN_PREFIX or nothing, a
 * PN_LOCAL that needs no backslash or nothing. */
bool is_language_tag(Text text);
bool is_blank_label(Text text);
bool is_prefix_name(Text text);
bool is_plain_local_name(Text text);

/* The size of the \uXXXX or \UXXXXXXXX at `at`, or 0. Its number need not be that of a character. */
size_t match_numeric_escape(const char *at, const char *end, uint32_t *character);

/* Returns `tag` itself if it has no capital. */
Text language_in_lower_case(Arena *arena, Text tag);
