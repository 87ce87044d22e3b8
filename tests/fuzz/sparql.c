/* Parses any bytes as a query and as an update. What parses must keep the promises of sparql/algebra.h, and what does
 * not must give a message that is safe to show. */
#include "rdf/iri.h"
#include "rdf/utf8.h"
#include "sparql/parser.h"
#include "sparql/print.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void check_algebra(const Query *query, const Algebra *node, uint32_t above, GString *out);

static void check_term(const Term *term)
{
    g_assert(term->value.data[term->value.length] == '\0' && utf8_is_valid(term->value));
    g_assert(term->kind != TERM_IRI || iri_is_valid(term->value));
}

static void check_nodes(const Query *query, const Node *nodes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (nodes[i].term)
            check_term(nodes[i].term);
        else
            g_assert(query && nodes[i].variable < query->n_variables);
    }
}

static void check_template(const Query *query, Template template)
{
    for (size_t i = 0; i < template.n_quads; i++)
        check_nodes(query, template.quads[i].at, N_POSITIONS);
}

static void check_expr(const Query *query, const Expr *expr, uint32_t above, GString *out)
{
    g_assert(expr->depth < above);
    g_assert(expr->op != EXPR_VARIABLE || expr->variable < query->n_variables);
    if (expr->term)
        check_term(expr->term);
    if (expr->pattern)
        check_algebra(query, expr->pattern, expr->depth, out);
    for (uint32_t i = 0; i < expr->n_args; i++)
        check_expr(query, expr->args[i], expr->depth, out);
}

static void check_algebra(const Query *query, const Algebra *node, uint32_t above, GString *out)
{
    g_assert(node->depth < above);
    if (node->expr) {
        check_expr(query, node->expr, node->depth, out);
        print_expr(out, query, node->expr);
    }
    for (uint32_t i = 0; node->kind == ALGEBRA_BGP && i < node->bgp.n_triples; i++)
        check_nodes(query, node->bgp.triples[i].at, 3);
    for (uint32_t i = 0; node->kind == ALGEBRA_BGP && i < node->bgp.n_paths; i++)
        print_path(out, query, node->bgp.paths[i].path);
    for (uint32_t i = 0; node->kind == ALGEBRA_GROUP && i < node->group.n_aggregates; i++)
        print_aggregate(out, query, &node->group.aggregates[i]);
    for (uint32_t i = 0; node->kind == ALGEBRA_ORDER && i < node->order.n_keys; i++)
        check_expr(query, node->order.keys[i].expr, node->depth, out);
    for (uint32_t i = 0; i < node->n_inputs; i++)
        check_algebra(query, node->inputs[i], node->depth, out);
}

static void check_shown(Text text)
{
    g_assert(utf8_is_valid(text));
    for (size_t i = 0; i < text.length; i++)
        g_assert(text.data[i] == '\n' || !g_ascii_iscntrl(text.data[i]));
}

static void check_query(const Query *query)
{
    g_autoptr(GString) out = g_string_new(NULL);
    check_algebra(query, query->root, SPARQL_MAX_DEPTH + 1, out);
    check_template(query, query->template);
    check_nodes(query, query->described, query->n_described);
    check_shown((Text){out->str, out->len});
}

static void check_update(const Update *update)
{
    for (size_t i = 0; i < update->n_operations; i++) {
        const UpdateOperation *operation = &update->operations[i];
        check_template(operation->where, operation->deleted);
        check_template(operation->where, operation->inserted);
        if (operation->where)
            check_query(operation->where);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    SparqlSource source = {.text = {(const char *)data, size}, .base = "http://e/a/b", .memory_limit = 1 << 28};
    g_autoptr(GError) query_error = NULL, update_error = NULL;
    g_autoptr(Query) query = parse_query(&source, &query_error);
    g_autoptr(Update) update = parse_update(&source, &update_error);
    if (query)
        check_query(query);
    else
        check_shown(text_of(query_error->message));
    if (update)
        check_update(update);
    else
        check_shown(text_of(update_error->message));
    return 0;
}
