/* Errors count as the standard defines: COUNT and SAMPLE pass over them, they spoil SUM, AVG and GROUP_CONCAT, and MIN
 * and MAX take them as ORDER BY does, as the least of all values. */
#include "sparql/aggregate.h"

#include "rdf/number.h"
#include "sparql/functions.h"

static bool reserve(Evaluator *evaluator, AggregateState *state, size_t size)
{
    if (buffer_reserve(&state->text, MAX(size, 1), evaluator->budget, "grouping", evaluator_fatal(evaluator)))
        return true;
    state->value = value_error();
    return false;
}

static Text put(AggregateState *state, size_t offset, Text text)
{
    char *place = (char *)state->text.data + offset;
    return (Text){text.length ? memcpy(place, text.data, text.length) : place, text.length};
}

static void keep(Evaluator *evaluator, AggregateState *state, const Value *value)
{
    const Term *term = &value->term;
    state->value = *value;
    if (term->kind == TERM_NONE || !reserve(evaluator, state, term->value.length + term->suffix.length))
        return;
    state->value.term.value = put(state, 0, term->value);
    state->value.term.suffix = put(state, term->value.length, term->suffix);
}

static void add_to_sum(Evaluator *evaluator, AggregateState *state, const Value *value)
{
    Value *sum = &state->value;
    if (!state->count)
        *sum = value_integer(0);
    /* The usual case: two integers of 64 bits, whose sum is sure to fit. */
    if (sum->type == VALUE_INTEGER && value->type == VALUE_INTEGER && !sum->is_big && !value->is_big &&
        value->coefficient == (int64_t)value->coefficient && sum->coefficient == (int64_t)sum->coefficient) {
        sum->coefficient += value->coefficient;
        return;
    }
    Value total = number_calculate(sum, ARITHMETIC_ADD, value, evaluator->scratch);
    keep(evaluator, state, &total);
}

static void concatenate(Evaluator *evaluator, AggregateState *state, Text separator, const Value *value)
{
    if (value_is_error(value) || value->type == VALUE_BLANK || (state->count && value_is_error(&state->value))) {
        state->value = value_error();
        return;
    }
    char buffer[VALUE_SPELLING_SIZE];
    Text text = value_spell(value, buffer).value;
    if (!state->count)
        separator = TEXT("");
    size_t before = state->value.term.value.length, after = before + separator.length + text.length;
    if (!reserve(evaluator, state, after))
        return;
    put(state, before, separator);
    put(state, before + separator.length, text);
    state->value = value_string((Text){state->text.data, after});
}

/* Breaks ties by spelling, so that MIN and MAX do not depend on the order of the rows. */
static int strict_order(const Value *a, const Value *b)
{
    int order = value_order(a, b);
    bool are_one_number =
        value_is_exact(a) && a->type == b->type && a->term.kind == TERM_NONE && b->term.kind == TERM_NONE;
    if (order || are_one_number)
        return order;
    char buffer_a[VALUE_SPELLING_SIZE], buffer_b[VALUE_SPELLING_SIZE];
    Term term_a = value_spell(a, buffer_a), term_b = value_spell(b, buffer_b);
    order = text_compare(term_a.value, term_b.value);
    return order ? order : text_compare(term_a.suffix, term_b.suffix);
}

void aggregate_add(Evaluator *evaluator, const Aggregate *aggregate, AggregateState *state, const Value *value)
{
    switch (aggregate->kind) {
    case AGGREGATE_COUNT:
        state->count += !value_is_error(value);
        return;
    case AGGREGATE_SUM:
    case AGGREGATE_AVG:
        add_to_sum(evaluator, state, value);
        break;
    case AGGREGATE_MIN:
        if (!state->count || strict_order(value, &state->value) < 0)
            keep(evaluator, state, value);
        break;
    case AGGREGATE_MAX:
        if (strict_order(value, &state->value) > 0)
            keep(evaluator, state, value);
        break;
    case AGGREGATE_SAMPLE:
        if (value_is_error(&state->value))
            keep(evaluator, state, value);
        break;
    case AGGREGATE_GROUP_CONCAT:
        concatenate(evaluator, state, aggregate->separator, value);
        break;
    }
    state->count++;
}

Value aggregate_result(Evaluator *evaluator, const Aggregate *aggregate, const AggregateState *state)
{
    Value count = value_integer((int64_t)state->count);
    switch (aggregate->kind) {
    case AGGREGATE_COUNT:
        return count;
    case AGGREGATE_SUM:
        return state->count ? state->value : count;
    case AGGREGATE_AVG:
        return state->count ? number_calculate(&state->value, ARITHMETIC_DIVIDE, &count, evaluator->scratch) : count;
    case AGGREGATE_GROUP_CONCAT:
        return state->count ? state->value : value_string(TEXT(""));
    default:
        return state->value;
    }
}

void aggregate_clear(Evaluator *evaluator, AggregateState *state)
{
    buffer_release(&state->text, evaluator->budget);
    *state = (AggregateState){0};
}
