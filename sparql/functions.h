/* What the files that implement expressions share. For sparql/ only. */
#pragma once

#include "sparql/evaluate.h"
#include "sparql/regex.h"

#include <xxhash.h>

struct Evaluator {
    /* The same in all evaluators of a run. */
    const char *base;
    Budget *budget;
    int64_t now;       /* microseconds since 1970 */
    uint64_t run_mark; /* random; keeps this run's blank nodes apart from all others */

    uint64_t own_mark; /* random; keeps what this evaluator draws apart from the run's others */
    uint64_t n_drawn;
    uint64_t solution;
    Arena *scratch;
    size_t charged;        /* bytes of scratch memory taken from the budget */
    Buffer draft;          /* where a text of unknown length is put together */
    size_t drafted;        /* bytes in it */
    GHashTable *constants; /* from Term to Value; NULL until needed */
    RegexCache *regexes;   /* NULL until needed */
    GError *fatal;
};

/* Where a failure that ends the query goes. Only the first is kept. */
static inline GError **evaluator_fatal(Evaluator *evaluator)
{
    return evaluator->fatal ? NULL : &evaluator->fatal;
}

/* Bits for RAND, UUID and BNODE. They do not repeat, but are no secret. */
XXH128_hash_t evaluator_random(Evaluator *evaluator);

/* Scratch memory, charged to the budget with all that was taken before it. NULL after a fatal error. */
char *evaluator_bytes(Evaluator *evaluator, size_t size);

/* Appends to the draft. No expression may be evaluated until draft_finish(). */
void draft_append(Evaluator *evaluator, Text text);

/* Moves the draft to scratch memory as a string with the language of `model`, or gives an error after a fatal one. */
Value draft_finish(Evaluator *evaluator, const Value *model);

/* STR() of an IRI or literal. */
Text value_text(const Value *value, Arena *arena);

/* Spells a whole decimal with no point, as the W3C's results do for rounding and SECONDS but not for arithmetic. */
Value without_point(Value value, Arena *arena);

/* The bytes from offset `from` to before `to`. */
static inline Text text_slice(Text text, size_t from, size_t to)
{
    return from < to ? (Text){text.data + from, to - from} : TEXT("");
}

/* `text` as a string with the language tag of `model`, if that has one. */
static inline Value string_like(const Value *model, Text text)
{
    return model->type == VALUE_TAGGED ? (Value){.term = {TERM_TAGGED, text, model->term.suffix}, .type = VALUE_TAGGED}
                                       : value_string(text);
}

enum { MAX_ARGUMENTS = 4 };

/* A call whose arguments have been evaluated, none to an error. */
typedef struct {
    Evaluator *evaluator;
    const Expr *expr;
    Value args[MAX_ARGUMENTS];
} Call;

typedef Value Function(const Call *call);

/* Where several operators share a function, it tells them apart by `call->expr->op`. */
Function function_same_term, function_is_kind, function_str, function_lang, function_datatype, function_iri,
    function_bnode, function_strdt, function_strlang, function_uuid;
Function function_strlen, function_substr, function_find, function_encode_for_uri, function_lang_matches, function_hash;
Function function_change_case;
Function function_regex, function_replace;
Function function_arithmetic, function_sign, function_round, function_rand;
Function function_now, function_date_part, function_timezone, function_tz;
Function function_cast;
