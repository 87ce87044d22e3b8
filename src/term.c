/* Terms as saint.h shows them. */
#include "src/query.h"

#include "rdf/iri.h"
#include "rdf/lexer.h"
#include "rdf/number.h"
#include "rdf/utf8.h"

#define LANG_STRING RDF_NAMESPACE "langString"

/* Whether `lead` and then `text` are one token for `scan`. */
static bool scans_whole(bool (*scan)(Lexer *, Text *), Arena *arena, const char *lead, Text text, Text *result)
{
    g_autoptr(GString) written = g_string_append_len(g_string_new(lead), text.data, (gssize)text.length);
    Lexer lexer = {.at = written->str, .end = written->str + written->len, .arena = arena};
    if (!scan(&lexer, result) || lexer.at != lexer.end)
        return false;
    *result = arena_text(arena, *result);
    return true;
}

static bool literal_from_public(const SaintTerm *term, Arena *arena, Term *result, GError **error)
{
    bool is_tagged = term->language && *term->language;
    if (term->datatype && is_tagged != g_str_equal(term->datatype, LANG_STRING))
        return FAIL(error, ERROR_MISUSE, "a literal has a language exactly when its datatype is rdf:langString");
    if (is_tagged) {
        result->kind = TERM_TAGGED;
        return scans_whole(lexer_language, arena, "@", text_of(term->language), &result->suffix) ||
               FAIL(error, ERROR_MISUSE, "the language is not a tag such as en or pt-BR");
    }
    if (term->datatype && !iri_is_valid(text_of(term->datatype)))
        return FAIL(error, ERROR_MISUSE, "the datatype is not an absolute IRI");
    *result = term->datatype ? term_typed(result->value, arena_text(arena, text_of(term->datatype)))
                             : term_string(result->value);
    return true;
}

bool term_from_public(const SaintTerm *term, Arena *arena, Term *result, GError **error)
{
    if (!term->value && term->length)
        return FAIL(error, ERROR_MISUSE, "the term has a length but no value");
    *result = term_iri(arena_text(arena, (Text){term->value, term->length}));
    if (!utf8_is_valid(result->value))
        return FAIL(error, ERROR_MISUSE, "the value is not UTF-8");
    switch (term->kind) {
    case SAINT_IRI:
        return iri_is_valid(result->value) ||
               FAIL(error, ERROR_MISUSE, "an IRI must be absolute, with no space, control or any of <>\"{}|^`\\");
    case SAINT_BLANK:
        result->kind = TERM_BLANK;
        return scans_whole(lexer_blank_label, arena, "_:", result->value, &result->value) ||
               FAIL(error, ERROR_MISUSE, "the value is not a blank node label");
    case SAINT_LITERAL:
        return literal_from_public(term, arena, result, error);
    default:
        return FAIL(error, ERROR_MISUSE, "there is no kind of term numbered %d", term->kind);
    }
}

SaintTerm term_to_public(const Term *term)
{
    SaintTerm result = {SAINT_LITERAL, term->value.length ? term->value.data : "", term->value.length, NULL, NULL};
    if (term->kind == TERM_TAGGED)
        result.language = term->suffix.data;
    if (term_is_literal(term))
        result.datatype = term->kind == TERM_TYPED ? term->suffix.data
                          : result.language        ? LANG_STRING
                                                   : XSD_NAMESPACE "string";
    else
        result.kind = term->kind == TERM_IRI ? SAINT_IRI : term->kind == TERM_BLANK ? SAINT_BLANK : SAINT_UNBOUND;
    return result;
}

static Value value_of_public(const SaintTerm *term)
{
    if (!term || term->kind != SAINT_LITERAL || !term->datatype || !term->value)
        return value_error();
    Term typed = term_typed((Text){term->value, term->length}, text_of(term->datatype));
    return value_of_term(&typed);
}

int saint_term_int64(const SaintTerm *term, int64_t *value)
{
    Value number = value_of_public(term);
    if (number.type != VALUE_INTEGER || number.is_big || number.coefficient != (int64_t)number.coefficient)
        return 0;
    *value = (int64_t)number.coefficient;
    return 1;
}

int saint_term_double(const SaintTerm *term, double *value)
{
    Value number = value_of_public(term);
    if (!value_is_number(&number))
        return 0;
    *value = number_to_real(&number, VALUE_DOUBLE);
    return 1;
}
