/* Evaluates each line of the input as an expression, and holds the result against the promises of values and ids. */
#include "quadstore/inline_id.h"
#include "sparql/evaluate.h"
#include "sparql/parser.h"

enum { MEMORY_LIMIT = 16 << 20 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static bool has_exists(const Expr *expr)
{
    bool found = expr->op == EXPR_EXISTS;
    for (uint32_t i = 0; i < expr->n_args; i++)
        found |= has_exists(expr->args[i]);
    return found;
}

static void check_value(const Value *value, Arena *arena)
{
    Term term = value_to_term(value, arena);
    Value again = value_of_term(&term);
    g_assert(again.type == value->type || again.type == VALUE_OPAQUE);
    g_assert(again.type != value->type || value_order(value, &again) == 0);
    g_assert(inline_id_of_value(value).bits == inline_id_of_term(&term).bits);
}

static void evaluate_line(Text line, Budget *budget)
{
    g_autoptr(GString) text = g_string_new("PREFIX xsd: <" XSD_NAMESPACE "> PREFIX : <x:> SELECT (");
    g_string_append(g_string_append_len(text, line.data, (gssize)line.length), " AS ?result) {}");
    g_autoptr(Query) query = parse_query(&(SparqlSource){.text = {text->str, text->len}}, NULL);
    const Algebra *extend = query ? query->root->inputs[0] : NULL;
    if (!extend || extend->kind != ALGEBRA_EXTEND || has_exists(extend->expr))
        return;
    g_autoptr(Evaluator) evaluator = evaluator_new("http://example.org/a/b", budget);
    g_autoptr(Arena) arena = arena_new();
    const Value *row = ARENA_NEW(arena, Value, query->n_variables);
    Value value = evaluate(evaluator, extend->expr, row);
    check_value(&value, arena);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Budget budget;
    budget_init(&budget, MEMORY_LIMIT, 1, NULL);
    for (const char *at = (const char *)data, *end = at + size; at < end;) {
        const char *line_end = memchr(at, '\n', (size_t)(end - at));
        Text line = {at, (size_t)((line_end ? line_end : end) - at)};
        evaluate_line(line, &budget);
        at += line.length + (line_end != NULL);
    }
    return 0;
}
