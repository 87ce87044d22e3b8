/* Errors, repairs and skips, told in the order of the input although threads finish their pieces of it in any order. */
#pragma once

#include "base/sink.h"
#include "rdf/utf8.h"

/* How many repairs, how many skips and how many files passed over get a warning of their own. */
enum { JOURNAL_WARNINGS = 10 };

/* What was found in one piece of input. One thread at a time. */
typedef struct {
    uint64_t sequence; /* the pieces of a reader count from 0, without gaps */
    uint32_t document;
    char *name;       /* of the document; NULL if `error` names its input itself */
    uint64_t n_lines; /* added to the lines of the document's later pieces, for parsers that count from each piece */
    uint64_t repaired, skipped;
    GArray *notes;
    GString *rejects;
    GError *error;
    Place error_place; /* line 0 for none */
} Findings;

Findings *findings_new(uint64_t sequence);
void findings_free(Findings *findings);

/* Each counts one statement. `statement` is its text, for the rejects. */
void findings_repair(Findings *findings, Place place, const char *problem);
void findings_skip(Findings *findings, Place place, const char *problem, Text statement);

/* What --lenient would do about an error. */
typedef enum { REMEDY_NONE, REMEDY_SKIP, REMEDY_REPAIR } Remedy;

/* Does nothing if there is an error already. */
void findings_fail(Findings *findings, ErrorCode code, Place place, const char *problem, Remedy remedy);

/* Any thread may use a Journal. */
typedef struct Journal Journal;

/* Borrows `rejects`, which may be NULL. */
Journal *journal_new(Sink *rejects);
void journal_free(Journal *journal);

/* Takes over `findings`. They count once those of all earlier pieces have come. */
void journal_add(Journal *journal, Findings *findings);

void journal_pass_over(Journal *journal, const char *name, const char *reason);

/* Counts the findings that still wait, and gives the first error. */
bool journal_finish(Journal *journal, GError **error);

void journal_count(Journal *journal, uint64_t *repaired, uint64_t *skipped);

/* Returns NULL if there is none. Free it with g_free(). */
char *journal_take_warning(Journal *journal);
