#include "sparql/print.h"

#include "rdf/utf8.h"
#include "rdf/writer.h"
#include "sparql/operators.h"
#include "sparql/terminal.h"

static const Prefix WELL_KNOWN[] = {
    {STATIC_TEXT("rdf"), STATIC_TEXT(RDF_NAMESPACE)},
    {STATIC_TEXT("xsd"), STATIC_TEXT(XSD_NAMESPACE)},
    {STATIC_TEXT("rdfs"), STATIC_TEXT("http://www.w3.org/2000/01/rdf-schema#")},
    {STATIC_TEXT("owl"), STATIC_TEXT("http://www.w3.org/2002/07/owl#")},
    {STATIC_TEXT("skos"), STATIC_TEXT("http://www.w3.org/2004/02/skos/core#")},
    {STATIC_TEXT("prov"), STATIC_TEXT("http://www.w3.org/ns/prov#")},
    {STATIC_TEXT("foaf"), STATIC_TEXT("http://xmlns.com/foaf/0.1/")},
    {STATIC_TEXT("dc"), STATIC_TEXT("http://purl.org/dc/elements/1.1/")},
    {STATIC_TEXT("dcterms"), STATIC_TEXT("http://purl.org/dc/terms/")},
    {STATIC_TEXT("schema"), STATIC_TEXT("http://schema.org/")},
};

/* ---- Terms ---- */

static void append_text(GString *out, Text text)
{
    g_string_append_len(out, text.data, (gssize)text.length);
}

static void print_escaped(GString *out, Text text)
{
    static const char letters[] = {['\t'] = 't', ['\n'] = 'n', ['\r'] = 'r', ['"'] = '"', ['\\'] = '\\'};
    for (size_t at = 0, size; at < text.length; at += MAX(size, 1)) {
        uint32_t character = (unsigned char)text.data[at];
        size = character < 0x80 ? 1 : utf8_decode(text.data + at, text.data + text.length, &character);
        if (character < sizeof letters && letters[character])
            g_string_append_printf(out, "\\%c", letters[character]);
        else if (!size || !is_safe_to_show(character))
            g_string_append_printf(out, "\\u%04X", character);
        else if (size == 1)
            g_string_append_c(out, (char)character);
        else
            append_text(out, (Text){text.data + at, size});
    }
}

static const Prefix *choose_prefix(PrefixList prefixes, Text iri)
{
    const Prefix *prefix = prefix_for_iri(prefixes, iri);
    if (prefix)
        return prefix;
    prefix = prefix_for_iri((PrefixList){WELL_KNOWN, G_N_ELEMENTS(WELL_KNOWN)}, iri);
    for (size_t i = 0; prefix && i < prefixes.count; i++) {
        if (text_equal(prefixes.items[i].name, prefix->name))
            return NULL; /* the query gives the name another meaning */
    }
    return prefix;
}

static void print_iri(GString *out, PrefixList prefixes, Text iri)
{
    const Prefix *prefix = choose_prefix(prefixes, iri);
    if (prefix) {
        print_escaped(out, prefix->name);
        g_string_append_c(out, ':');
        print_escaped(out, prefix_local_name(prefix, iri));
    } else {
        g_string_append_c(out, '<');
        print_escaped(out, iri);
        g_string_append_c(out, '>');
    }
}

static void print_quoted(GString *out, Text text)
{
    g_string_append_c(out, '"');
    print_escaped(out, text);
    g_string_append_c(out, '"');
}

void print_term(GString *out, PrefixList prefixes, const Term *term)
{
    if (term->kind == TERM_IRI) {
        print_iri(out, prefixes, term->value);
    } else if (term->kind == TERM_BLANK) {
        print_escaped(g_string_append(out, "_:"), term->value);
    } else if (term_has_bare_form(term)) {
        append_text(out, term->value);
    } else if (term_is_literal(term)) {
        print_quoted(out, term->value);
        if (term->kind == TERM_TAGGED)
            print_escaped(g_string_append_c(out, '@'), term->suffix);
        else if (term->kind == TERM_TYPED)
            print_iri(g_string_append(out, "^^"), prefixes, term->suffix);
    }
}

void print_variable(GString *out, const Query *query, Variable variable)
{
    if (variable >= query->n_variables) {
        g_string_append_printf(out, "?_%u", variable);
        return;
    }
    const VariableInfo *info = &query->variables[variable];
    print_escaped(g_string_append(out, info->kind == VARIABLE_BLANK ? "_:" : "?"), text_of(info->name));
}

void print_node(GString *out, const Query *query, Node node)
{
    if (node.term)
        print_term(out, query->prefixes, node.term);
    else
        print_variable(out, query, node.variable);
}

/* ---- Paths ---- */

/* Higher binds more loosely. */
static int path_precedence(const Path *path)
{
    static const int precedence[PATH_NEGATED + 1] = {
        [PATH_ZERO_OR_ONE] = 1, [PATH_ZERO_OR_MORE] = 1, [PATH_ONE_OR_MORE] = 1,
        [PATH_INVERSE] = 2,     [PATH_SEQUENCE] = 3,     [PATH_ALTERNATIVE] = 4,
    };
    return precedence[path->kind];
}

static void print_parts(GString *out, const Query *query, const Path *path, const char *separator)
{
    for (uint32_t i = 0; i < path->n_parts; i++) {
        bool bracketed = path->kind != PATH_NEGATED && path_precedence(path->parts[i]) >= path_precedence(path);
        g_string_append(out, i ? separator : "");
        print_path(g_string_append(out, bracketed ? "(" : ""), query, path->parts[i]);
        g_string_append(out, bracketed ? ")" : "");
    }
}

static void print_link(GString *out, const Query *query, const Term *iri)
{
    if (text_equal(iri->value, TEXT(RDF_NAMESPACE "type")))
        g_string_append_c(out, 'a');
    else
        print_term(out, query->prefixes, iri);
}

void print_path(GString *out, const Query *query, const Path *path)
{
    switch (path->kind) {
    case PATH_LINK:
        print_link(out, query, path->iri);
        break;
    case PATH_INVERSE:
        print_parts(g_string_append_c(out, '^'), query, path, "");
        break;
    case PATH_SEQUENCE:
    case PATH_ALTERNATIVE:
        print_parts(out, query, path, path->kind == PATH_SEQUENCE ? "/" : "|");
        break;
    case PATH_ZERO_OR_ONE:
    case PATH_ZERO_OR_MORE:
    case PATH_ONE_OR_MORE:
        print_parts(out, query, path, "");
        g_string_append(out, path->kind == PATH_ZERO_OR_ONE ? "?" : path->kind == PATH_ZERO_OR_MORE ? "*" : "+");
        break;
    case PATH_NEGATED:
        print_parts(g_string_append(out, path->n_parts == 1 ? "!" : "!("), query, path, "|");
        g_string_append(out, path->n_parts == 1 ? "" : ")");
        break;
    }
}

/* ---- Expressions ---- */

static void print_arguments(GString *out, const Query *query, const Expr *expr, uint32_t first)
{
    g_string_append_c(out, '(');
    for (uint32_t i = first; i < expr->n_args; i++)
        print_expr(g_string_append(out, i > first ? ", " : ""), query, expr->args[i]);
    g_string_append_c(out, ')');
}

static void print_operand(GString *out, const Query *query, const Expr *expr, uint32_t index)
{
    Precedence outer = OPERATOR_SYNTAX[expr->op].precedence, inner = OPERATOR_SYNTAX[expr->args[index]->op].precedence;
    bool chains = index == 0 && (outer == PRECEDENCE_SUM || outer == PRECEDENCE_PRODUCT);
    bool bracketed = inner > outer || (inner == outer && !chains);
    print_expr(g_string_append(out, bracketed ? "(" : ""), query, expr->args[index]);
    g_string_append(out, bracketed ? ")" : "");
}

static void print_operation(GString *out, const Query *query, const Expr *expr)
{
    const OperatorSyntax *syntax = &OPERATOR_SYNTAX[expr->op];
    if (syntax->precedence == PRECEDENCE_UNARY) {
        /* A sign that touches a number would become part of it. */
        bool spaced = expr->op != EXPR_NOT && expr->args[0]->op == EXPR_CONSTANT;
        g_string_append_printf(out, "%s%s", syntax->name, spaced ? " " : "");
    }
    print_operand(out, query, expr, 0);
    if (expr->op == EXPR_IN || expr->op == EXPR_NOT_IN) {
        g_string_append_printf(out, " %s ", syntax->name);
        print_arguments(out, query, expr, 1);
        return;
    }
    for (uint32_t i = 1; i < expr->n_args; i++) {
        g_string_append_printf(out, " %s ", syntax->name);
        print_operand(out, query, expr, i);
    }
}

void print_expr(GString *out, const Query *query, const Expr *expr)
{
    if (expr->op == EXPR_VARIABLE) {
        print_variable(out, query, expr->variable);
    } else if (expr->op == EXPR_CONSTANT) {
        print_term(out, query->prefixes, expr->term);
    } else if (expr->op == EXPR_EXISTS) {
        g_string_append(out, "EXISTS {...}");
    } else if (expr->op == EXPR_NOT && expr->args[0]->op == EXPR_EXISTS) {
        g_string_append(out, "NOT EXISTS {...}");
    } else if (OPERATOR_SYNTAX[expr->op].precedence != PRECEDENCE_CALL) {
        print_operation(out, query, expr);
    } else {
        if (expr->term)
            print_term(out, query->prefixes, expr->term);
        else
            g_string_append(out, OPERATOR_SYNTAX[expr->op].name);
        print_arguments(out, query, expr, 0);
    }
}

void print_aggregate(GString *out, const Query *query, const Aggregate *aggregate)
{
    g_string_append_printf(out, "%s(%s", AGGREGATE_NAMES[aggregate->kind], aggregate->distinct ? "DISTINCT " : "");
    if (aggregate->argument)
        print_expr(out, query, aggregate->argument);
    else
        g_string_append_c(out, '*');
    if (aggregate->kind == AGGREGATE_GROUP_CONCAT && !text_equal(aggregate->separator, TEXT(" ")))
        print_quoted(g_string_append(out, "; SEPARATOR="), aggregate->separator);
    g_string_append_c(out, ')');
}
