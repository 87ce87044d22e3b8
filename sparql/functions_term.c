/* The functions on RDF terms (SPARQL 1.1 Query, section 17.4.2). */
#include "rdf/iri.h"
#include "rdf/lexer.h"
#include "sparql/functions.h"

#include <inttypes.h>
#include <stdio.h>

static Value iri_value(Text iri)
{
    return (Value){.term = term_iri(iri), .type = VALUE_IRI};
}

Text value_text(const Value *value, Arena *arena)
{
    return value->term.kind == TERM_NONE ? value_to_term(value, arena).value : value->term.value;
}

Value function_same_term(const Call *call)
{
    return value_boolean(value_same_term(&call->args[0], &call->args[1]));
}

Value function_is_kind(const Call *call)
{
    const Value *value = &call->args[0];
    switch (call->expr->op) {
    case EXPR_IS_IRI:
        return value_boolean(value->type == VALUE_IRI);
    case EXPR_IS_BLANK:
        return value_boolean(value->type == VALUE_BLANK);
    case EXPR_IS_LITERAL:
        return value_boolean(value_is_literal(value));
    default:
        return value_boolean(value_is_number(value));
    }
}

Value function_str(const Call *call)
{
    const Value *value = &call->args[0];
    return value->type == VALUE_BLANK ? value_error() : value_string(value_text(value, call->evaluator->scratch));
}

Value function_lang(const Call *call)
{
    const Value *value = &call->args[0];
    if (!value_is_literal(value))
        return value_error();
    return value_string(value->type == VALUE_TAGGED ? value->term.suffix : TEXT(""));
}

Value function_datatype(const Call *call)
{
    return value_is_literal(&call->args[0]) ? iri_value(value_datatype(&call->args[0])) : value_error();
}

Value function_iri(const Call *call)
{
    const Value *value = &call->args[0];
    if (value->type != VALUE_STRING)
        return value->type == VALUE_IRI ? *value : value_error();
    const Evaluator *evaluator = call->evaluator;
    Text iri = evaluator->base ? iri_resolve(evaluator->scratch, text_of(evaluator->base), value->term.value)
                               : value->term.value;
    return iri_is_valid(iri) ? iri_value(iri) : value_error();
}

/* A named node's label is a 128-bit hash, so nothing need be remembered about past solutions. */
Value function_bnode(const Call *call)
{
    Evaluator *evaluator = call->evaluator;
    XXH128_hash_t number = evaluator_random(evaluator);
    if (call->expr->n_args) {
        if (call->args[0].type != VALUE_STRING)
            return value_error();
        Text name = call->args[0].term.value;
        XXH128_hash_t hash = XXH3_128bits(name.data, name.length);
        uint64_t identity[] = {hash.high64, hash.low64, evaluator->solution, evaluator->run_mark};
        number = XXH3_128bits(identity, sizeof identity);
    }
    char label[VALUE_SPELLING_SIZE];
    snprintf(label, sizeof label, "n%016" PRIx64 "%016" PRIx64, number.high64, number.low64);
    return (Value){.term = {.kind = TERM_BLANK, .value = arena_text(evaluator->scratch, text_of(label))},
                   .type = VALUE_BLANK};
}

Value function_strdt(const Call *call)
{
    const Value *text = &call->args[0], *datatype = &call->args[1];
    if (text->type != VALUE_STRING || datatype->type != VALUE_IRI ||
        text_equal(datatype->term.value, TEXT(RDF_NAMESPACE "langString")))
        return value_error();
    Term term = term_typed(text->term.value, datatype->term.value);
    return value_of_term(&term);
}

Value function_strlang(const Call *call)
{
    const Value *text = &call->args[0], *language = &call->args[1];
    Text tag = language->term.value;
    if (text->type != VALUE_STRING || language->type != VALUE_STRING || !is_language_tag(tag))
        return value_error();
    tag = language_in_lower_case(call->evaluator->scratch, tag);
    return value_of_term(&(Term){TERM_TAGGED, text->term.value, tag});
}

Value function_uuid(const Call *call)
{
    bool as_iri = call->expr->op == EXPR_UUID;
    XXH128_hash_t bits = evaluator_random(call->evaluator);
    char digits[VALUE_SPELLING_SIZE], spelling[VALUE_SPELLING_SIZE];
    snprintf(digits, sizeof digits, "%016" PRIx64 "%016" PRIx64, bits.high64, bits.low64);
    /* Version 4 of RFC 4122: one digit is the version, and one keeps only two random bits beside the variant. */
    snprintf(spelling, sizeof spelling, "%s%.8s-%.4s-4%.3s-%c%.3s-%.12s", as_iri ? "urn:uuid:" : "", digits, digits + 8,
             digits + 12, "89ab"[bits.high64 % 4], digits + 16, digits + 20);
    Text text = arena_text(call->evaluator->scratch, text_of(spelling));
    return as_iri ? iri_value(text) : value_string(text);
}
