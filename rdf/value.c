#include "rdf/value.h"

#include "rdf/datatype.h"
#include "rdf/moment.h"
#include "rdf/number.h"

#include <math.h>

Value value_of_term(const Term *term)
{
    static const ValueType types[] = {
        [TERM_NONE] = VALUE_ERROR,    [TERM_BLANK] = VALUE_BLANK,   [TERM_IRI] = VALUE_IRI,
        [TERM_STRING] = VALUE_STRING, [TERM_TAGGED] = VALUE_TAGGED, [TERM_TYPED] = VALUE_OPAQUE,
    };
    const Datatype *datatype = term->kind == TERM_TYPED ? datatype_find(term->suffix) : NULL;
    return datatype ? datatype_parse(datatype, term->value) : (Value){.term = *term, .type = types[term->kind]};
}

static bool needs_spelling(const Value *value)
{
    return value->term.kind == TERM_NONE && !value_is_error(value);
}

Term value_spell(const Value *value, char buffer[VALUE_SPELLING_SIZE])
{
    if (!needs_spelling(value))
        return value->term;
    size_t length;
    if (value->type == VALUE_BOOLEAN)
        length = g_strlcpy(buffer, value->boolean ? "true" : "false", VALUE_SPELLING_SIZE);
    else if (value_is_exact(value))
        length = decimal_spell(value, buffer);
    else if (value_is_number(value))
        length = real_spell(value, buffer);
    else
        length = moment_spell(value, buffer);
    return (Term){TERM_TYPED, {buffer, length}, datatype_of(value->type)->iri};
}

Term value_to_term(const Value *value, Arena *arena)
{
    char buffer[VALUE_SPELLING_SIZE];
    Term term = value_spell(value, buffer);
    if (needs_spelling(value))
        term.value = arena_text(arena, term.value);
    return term;
}

Value value_copy(const Value *value, Arena *arena)
{
    Value copy = *value;
    if (value->term.kind != TERM_NONE)
        copy.term = term_copy(arena, &value->term);
    return copy;
}

Text value_datatype(const Value *value)
{
    if (value->type == VALUE_TAGGED)
        return TEXT(RDF_NAMESPACE "langString");
    return value->term.kind == TERM_TYPED ? value->term.suffix : datatype_of(value->type)->iri;
}

Truth value_truth(const Value *value)
{
    switch (value->type) {
    case VALUE_BOOLEAN:
        return value->boolean ? TRUTH_TRUE : TRUTH_FALSE;
    case VALUE_STRING:
    case VALUE_TAGGED:
        return value->term.value.length ? TRUTH_TRUE : TRUTH_FALSE;
    case VALUE_INTEGER:
    case VALUE_DECIMAL:
        return decimal_sign(value) ? TRUTH_TRUE : TRUTH_FALSE;
    case VALUE_FLOAT:
    case VALUE_DOUBLE:
        return value->real != 0 && !isnan(value->real) ? TRUTH_TRUE : TRUTH_FALSE;
    case VALUE_INVALID:
        return TRUTH_FALSE;
    default:
        return TRUTH_ERROR;
    }
}

bool value_same_term(const Value *a, const Value *b)
{
    if (a->type != b->type)
        return false;
    char buffer_a[VALUE_SPELLING_SIZE], buffer_b[VALUE_SPELLING_SIZE];
    Term term_a = value_spell(a, buffer_a), term_b = value_spell(b, buffer_b);
    return term_equal(&term_a, &term_b);
}
