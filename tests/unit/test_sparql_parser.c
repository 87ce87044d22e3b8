/* The algebra that the parser makes, written as S-expressions, and its errors and limits. */
#include "sparql/parser.h"
#include "sparql/print.h"

#include <inttypes.h>
#include <setjmp.h>

#include <cmocka.h>

#define PROLOGUE "PREFIX : <http://e/> "

static Query *parse(const char *text, GError **error)
{
    return parse_query(&(SparqlSource){.text = text_of(text)}, error);
}

static void print_variables(GString *out, const Query *query, VariableList variables)
{
    for (uint32_t i = 0; i < variables.count; i++)
        print_variable(g_string_append_c(out, ' '), query, variables.items[i]);
}

static void print_triple(GString *out, const Query *query, const TriplePattern *triple)
{
    for (int position = SUBJECT; position <= OBJECT; position++)
        print_node(g_string_append(out, position == SUBJECT ? "" : " "), query, triple->at[position]);
}

static void print_details(GString *out, const Query *query, const Algebra *node)
{
    if (node->kind == ALGEBRA_BGP) {
        for (uint32_t i = 0; i < node->bgp.n_triples; i++)
            print_triple(g_string_append(out, i ? ", " : " "), query, &node->bgp.triples[i]);
        for (uint32_t i = 0; i < node->bgp.n_paths; i++)
            print_path(g_string_append(out, " path "), query, node->bgp.paths[i].path);
    } else if (node->kind == ALGEBRA_GROUP) {
        print_variables(out, query, node->group.keys);
        for (uint32_t i = 0; i < node->group.n_aggregates; i++)
            print_aggregate(g_string_append_c(out, ' '), query, &node->group.aggregates[i]);
    } else if (node->kind == ALGEBRA_PROJECT || node->kind == ALGEBRA_VALUES) {
        print_variables(out, query, node->kind == ALGEBRA_PROJECT ? node->projection : node->values.variables);
    } else if (node->kind == ALGEBRA_EXTEND) {
        print_variable(g_string_append_c(out, ' '), query, node->variable);
    } else if (node->kind == ALGEBRA_SLICE) {
        g_string_append_printf(out, " %" PRId64 " %" PRId64, (int64_t)node->slice.offset, (int64_t)node->slice.limit);
    }
    if (node->expr)
        print_expr(g_string_append_c(out, ' '), query, node->expr);
}

static void print_algebra(GString *out, const Query *query, const Algebra *node)
{
    static const char *const names[] = {"bgp",     "join",     "union",   "leftjoin", "minus", "filter",
                                        "extend",  "graph",    "values",  "service",  "group", "order",
                                        "project", "distinct", "reduced", "slice"};
    g_string_append_printf(out, "(%s", names[node->kind]);
    print_details(out, query, node);
    for (uint32_t i = 0; i < node->n_inputs; i++)
        print_algebra(g_string_append_c(out, ' '), query, node->inputs[i]);
    g_string_append_c(out, ')');
}

static Query *parse_valid(const char *before, const char *text, const char *after)
{
    g_autofree char *whole = g_strconcat(PROLOGUE, before, text, after, NULL);
    GError *error = NULL;
    Query *query = parse(whole, &error);
    if (!query)
        fail_msg("%s", error->message);
    return query;
}

static void check_query(const char *text, const char *expected)
{
    g_autoptr(Query) query = parse_valid("", text, "");
    g_autoptr(GString) found = g_string_new(NULL);
    print_algebra(found, query, query->root);
    assert_string_equal(found->str, expected);
}

static void check_group(const char *text, const char *expected)
{
    g_autofree char *query = g_strdup_printf("ASK { %s }", text);
    g_autofree char *projected = g_strdup_printf("(project %s)", expected);
    check_query(query, projected);
}

static void check_expression(const char *text, const char *expected)
{
    g_autoptr(Query) query = parse_valid("ASK { FILTER(", text, ") }");
    g_autoptr(GString) found = g_string_new(NULL);
    print_expr(found, query, query->root->inputs[0]->expr);
    assert_string_equal(found->str, expected);
}

static void check_failure(const GError *error, ErrorCode code, const char *part)
{
    if (!g_error_matches(error, SAINT_ERROR, (int)code) || !strstr(error->message, part))
        fail_msg("expected \"%s\", got: %.400s", part, error ? error->message : "no error");
}

static void check_refused(const char *text, const char *part)
{
    g_autofree char *whole = g_strconcat(PROLOGUE, text, NULL);
    g_autoptr(GError) error = NULL;
    assert_null(parse(whole, &error));
    check_failure(error, ERROR_SYNTAX, part);
}

static void check_message(const char *text, const char *expected)
{
    g_autoptr(GError) error = NULL;
    assert_null(parse(text, &error));
    assert_string_equal(error->message, expected);
}

static Update *parse_request(const char *text, GError **error)
{
    g_autofree char *whole = g_strconcat(PROLOGUE, text, NULL);
    return parse_update(&(SparqlSource){.text = text_of(whole)}, error);
}

static void check_update_refused(const char *text, const char *part)
{
    g_autoptr(GError) error = NULL;
    assert_null(parse_request(text, &error));
    check_failure(error, ERROR_SYNTAX, part);
}

static void filters_apply_to_their_whole_group(G_GNUC_UNUSED void **state)
{
    check_group("FILTER(?a) ?a :p ?b FILTER(?b && ?c) ?b :q ?c", "(filter ?a && ?b && ?c (bgp ?a :p ?b, ?b :q ?c))");
    check_group("{ FILTER(?a) } ?a :p ?b", "(join (filter ?a (bgp)) (bgp ?a :p ?b))");
}

static void only_the_outermost_filter_of_an_optional_is_its_condition(G_GNUC_UNUSED void **state)
{
    check_group("OPTIONAL { ?a :p ?b FILTER(?c) }", "(leftjoin ?c (bgp) (bgp ?a :p ?b))");
    check_group("OPTIONAL { { ?a :p ?b FILTER(?c) } }", "(leftjoin (bgp) (filter ?c (bgp ?a :p ?b)))");
}

static void operators_take_all_that_precedes_them(G_GNUC_UNUSED void **state)
{
    check_group("?a :p 1 {} { ?a :p 2 } MINUS { ?a :p 3 } ?a :p 4 BIND(5 AS ?b)",
                "(extend ?b 5 (join (minus (join (bgp ?a :p 1) (bgp ?a :p 2)) (bgp ?a :p 3)) (bgp ?a :p 4)))");
    check_group("{} UNION { ?a :p 1 } UNION {}", "(union (bgp) (bgp ?a :p 1) (bgp))");
}

static void abbreviations_become_triples(G_GNUC_UNUSED void **state)
{
    check_group("?a a :C ; ; :p 1, 'x'@EN ; .", "(bgp ?a rdf:type :C, ?a :p 1, ?a :p \"x\"@en)");
    check_group("[ :p (?a) ]", "(bgp _:_1 rdf:first ?a, _:_1 rdf:rest rdf:nil, _:_0 :p _:_1)");
}

static void paths_keep_their_shape(G_GNUC_UNUSED void **state)
{
    check_group("?a ((:p)) ?b", "(bgp ?a :p ?b)");
    check_group("?a ^:p*/(:q|a)+|!(^:r|:s)|(^:t)?|!() ?b", "(bgp path ^:p*/(:q|a)+|!(^:r|:s)|(^:t)?|!())");
}

static void expressions_print_with_only_the_brackets_they_need(G_GNUC_UNUSED void **state)
{
    check_expression("((?a+?b)*?c)-(?d-?e)", "(?a + ?b) * ?c - (?d - ?e)");
    check_expression("(?a<1)||(!(?b)&&?c NOT IN(1,2))", "?a < 1 || !?b && ?c NOT IN (1, 2)");
    check_expression("isuri(uri('\\u001B')) = :f()", "isIRI(IRI(\"\\u001B\")) = :f()");
    check_expression("<http://www.w3.org/2001/XMLSchema#integer>(TRUE)", "xsd:integer(true)");
}

static void a_signed_number_after_an_operand_is_an_operation(G_GNUC_UNUSED void **state)
{
    check_expression("?a -1*2+3.0", "?a - 1 * 2 + 3.0");
    check_expression("-1 - -2 - - 3", "-1 - -2 - - 3");
}

static void keywords_need_no_space_after_them(G_GNUC_UNUSED void **state)
{
    check_query("SELECT*{?a?b true.FILTER(SHA1(?a))}LIMIT1OFFSET2",
                "(slice 2 1 (project ?a ?b (filter SHA1(?a) (bgp ?a ?b true))))");
}

static void a_huge_limit_is_no_limit(G_GNUC_UNUSED void **state)
{
    check_query("ASK {} LIMIT 99999999999999999999999 OFFSET 1", "(slice 1 -1 (project (bgp)))");
}

static void star_selects_what_is_in_scope(G_GNUC_UNUSED void **state)
{
    g_autoptr(Query) query = parse_valid("SELECT * { ?a :p [] MINUS { ?a :p ?no } FILTER EXISTS { ?not :p ?nor } ",
                                         "GRAPH ?b { SELECT ?c { ?c :p ?never } } BIND(?none AS ?d) }", "VALUES ?e {}");
    g_autoptr(GString) found = g_string_new(NULL);
    print_variables(found, query, query->columns);
    assert_string_equal(found->str, " ?a ?b ?c ?d ?e");
}

static void a_subquery_shares_only_what_it_projects(G_GNUC_UNUSED void **state)
{
    g_autoptr(Query) query = parse_valid("ASK { ?a :p ?b { SELECT (?a AS ?c) ?a { ?a :p ?b } } }", "", "");
    const Algebra *join = query->root->inputs[0], *extend = join->inputs[1]->inputs[0];
    const TriplePattern *outer = join->inputs[0]->bgp.triples, *inner = extend->inputs[0]->bgp.triples;
    assert_int_equal(outer->at[SUBJECT].variable, inner->at[SUBJECT].variable);
    assert_int_equal(outer->at[SUBJECT].variable, extend->expr->variable);
    assert_int_not_equal(outer->at[OBJECT].variable, inner->at[OBJECT].variable);
}

static void aggregates_move_into_the_group(G_GNUC_UNUSED void **state)
{
    check_query("SELECT ?k (COUNT(*) AS ?n) { ?a :p ?b } GROUP BY (STR(?a) AS ?k) HAVING (COUNT(*) > ?b) ORDER BY ?n",
                "(project ?k ?n (order (extend ?n ?_1 (filter ?_1 > ?_5 (group ?k COUNT(*) SAMPLE(?b) "
                "(extend ?k STR(?a) (bgp ?a :p ?b)))))))");
    check_query("SELECT (SUM(RAND()) + SUM(RAND()) AS ?n) {}",
                "(project ?n (extend ?n ?_0 + ?_1 (group SUM(RAND()) SUM(RAND()) (bgp))))");
}

static void an_alias_may_take_the_name_of_a_variable_that_grouping_drops(G_GNUC_UNUSED void **state)
{
    g_autoptr(Query) query = parse_valid("SELECT (SUM(?x) AS ?x) { ?a :p ?x } ORDER BY ?x", "", "");
    const Algebra *order = query->root->inputs[0], *group = order->inputs[0]->inputs[0];
    assert_int_equal(order->order.keys[0].expr->variable, query->columns.items[0]);
    assert_int_not_equal(group->group.aggregates[0].argument->variable, query->columns.items[0]);
}

static void as_needs_a_new_variable(G_GNUC_UNUSED void **state)
{
    check_refused("ASK { { ?a :p 1 } UNION {} BIND(1 AS ?a) }", "?a is already in scope");
    check_refused("SELECT (1 AS ?a) { ?a :p 1 }", "?a is already in scope");
    check_refused("SELECT (1 AS ?a) {} VALUES ?a {}", "?a is already in scope");
    check_refused("SELECT ?a (1 AS ?a) {}", "?a is already in scope");
    check_refused("SELECT (1 AS ?a) (2 AS ?a) {}", "?a is already selected");
    check_refused("SELECT (1 AS ?a) { ?a :p 1 } GROUP BY ?a", "?a is already in scope");
    check_refused("ASK { ?a :p 1 } GROUP BY (1 AS ?a)", "?a is already in scope");
    check_group("MINUS { ?a :p 1 } BIND(1 AS ?a)", "(extend ?a 1 (minus (bgp) (bgp ?a :p 1)))");
}

static void grouping_is_checked(G_GNUC_UNUSED void **state)
{
    check_refused("SELECT ?a (COUNT(*) AS ?n) { ?a :p ?b }", "?a is not grouped");
    check_refused("SELECT (?b + 1 AS ?n) { ?a :p ?b } GROUP BY ?a", "?b is not grouped");
    check_refused("SELECT * {} GROUP BY ?a", "SELECT * cannot be used with grouping");
    check_refused("ASK { FILTER(COUNT(*)) }", "outside SELECT, HAVING and ORDER BY");
    check_refused("SELECT (SUM(MAX(?a)) AS ?n) {}", "inside another aggregate");
    check_refused("SELECT (EXISTS { FILTER(MAX(?a)) } AS ?n) {}", "in the pattern of EXISTS");
}

static void a_blank_label_stays_in_one_basic_graph_pattern(G_GNUC_UNUSED void **state)
{
    check_group("_:a :p 1 FILTER NOT EXISTS { _:b :p 1 } _:a :p 2",
                "(filter NOT EXISTS {...} (bgp _:a :p 1, _:a :p 2))");
    check_refused("ASK { _:a :p 1 OPTIONAL {} _:a :p 2 }", "_:a is already used");
    check_refused("ASK { _:a :p 1 FILTER EXISTS { _:a :p 2 } }", "_:a is already used");
}

static void an_error_shows_its_line_with_a_caret(G_GNUC_UNUSED void **state)
{
    check_message("\xEF\xBB\xBFSELECT *\r\n{ ?a\tfoaf:name ?b }\r\n",
                  "query:2:6: prefix 'foaf:' is not declared; add a PREFIX line for it\n{ ?a foaf:name ?b }\n     ^");
    check_message("ASK { ?a ?b\n\n",
                  "query:1:12: expected an object (a variable, IRI, literal or blank node), found the "
                  "end of the query\nASK { ?a ?b\n           ^");
    check_message("ASK { ?日本 1 } # \x1B[2J\xFF",
                  "query:1:11: expected a predicate (a variable, IRI or 'a'), found '1'\n"
                  "ASK { ?日本 1 } # \uFFFD[2J\uFFFD\n            ^");
    check_message("", "query:1:1: expected SELECT, ASK, CONSTRUCT or DESCRIBE, found the end of the query\n\n^");
    check_refused("ASK { <a> ?b ?c }", "<a> is a relative IRI");
    check_refused("ASK { <http://e/a b> ?b ?c }", "space");
    check_refused("ASK { << ?a ?b ?c >> ?d ?e }", "RDF-star");
    check_refused("ASK { FILTER(SUBSTR(?a)) }", "expected 2 or 3 arguments for SUBSTR, found 1");
}

static void a_long_line_is_clipped_around_the_error(G_GNUC_UNUSED void **state)
{
    g_autofree char *text = g_strdup_printf("ASK {%5000s%%%5000s}", "", "");
    g_autoptr(GError) error = NULL;
    assert_null(parse(text, &error));
    g_auto(GStrv) lines = g_strsplit(error->message, "\n", -1);
    assert_true(g_str_has_prefix(lines[0], "query:1:5006: ") && strlen(lines[1]) < 200);
    assert_true(g_str_has_prefix(lines[1], "...") && g_str_has_suffix(lines[1], "..."));
    assert_int_equal(lines[1][strlen(lines[2]) - 1], '%');
}

static void escapes_work_anywhere_but_never_end_a_string(G_GNUC_UNUSED void **state)
{
    check_group("?\\u0061 :\\U00000070 '\\u0027\\\\u0041'", "(bgp ?a :p \"'\\\\u0041\")");
    check_refused("ASK { ?a :p '\\u0027 }", "string");
}

static void marked_utf16_is_read_unless_it_is_cut(G_GNUC_UNUSED void **state)
{
    const Text texts[] = {TEXT("\xFF\xFE"
                               "A\0S\0K\0{\0}\0"),
                          TEXT("\xFE\xFF\0A\0S\0K\0{\0}")};
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++) {
        g_autoptr(Query) query = parse_query(&(SparqlSource){.text = texts[i]}, NULL);
        assert_true(query && query->form == QUERY_ASK);
        assert_null(parse_query(&(SparqlSource){.text = {texts[i].data, texts[i].length - 1}}, NULL));
    }
}

typedef struct {
    const char *start, *opening, *middle, *closing, *end;
} Repetition;

static Query *parse_repeated(Repetition shape, int count, GError **error)
{
    g_autoptr(GString) text = g_string_append(g_string_new(PROLOGUE), shape.start);
    for (int i = 0; i < count; i++)
        g_string_append_printf(text, shape.opening, i);
    g_string_append(text, shape.middle);
    for (int i = 0; i < count; i++)
        g_string_append(text, shape.closing);
    return parse(g_string_append(text, shape.end)->str, error);
}

static void deep_trees_are_refused_however_they_are_written(G_GNUC_UNUSED void **state)
{
    static const Repetition shapes[] = {
        {"ASK", "{", "", "}", ""},
        {"ASK { FILTER", "(", "1", ")", "}"},
        {"ASK { FILTER(", "STR(", "1", ")", ")}"},
        {"ASK { FILTER(", "1+", "1", "", ")}"},
        {"ASK {", "OPTIONAL {}", "", "", "}"},
        {"ASK {", "MINUS {}", "", "", "}"},
        {"ASK {", "BIND(1 AS ?v%d)", "", "", "}"},
        {"ASK {", "FILTER EXISTS {", "", "}", "}"},
        {"ASK {", "SELECT * {", "", "}", "}"},
        {"ASK { ?a", "(", ":p", ")*", "?b }"},
        {"ASK { ?a :p", "[ :p", " 1", "]", "}"},
        {"ASK { ?a :p", "(", "1", ")", "}"},
        {"SELECT", "(1 AS ?v%d)", "", "", "{}"},
        {"ASK {} GROUP BY", "(1)", "", "", ""},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(shapes); i++) {
        g_autoptr(Query) allowed = parse_repeated(shapes[i], SPARQL_MAX_DEPTH / 2 - 2, NULL);
        assert_non_null(allowed);
        g_autoptr(GError) error = NULL;
        assert_null(parse_repeated(shapes[i], 20 * SPARQL_MAX_DEPTH, &error));
        check_failure(error, ERROR_LIMIT, "limit of 1000 levels");
    }
}

static void long_lists_make_shallow_trees(G_GNUC_UNUSED void **state)
{
    static const Repetition shapes[] = {
        {"ASK {", "{} UNION", "{}", "", "}"},      {"ASK {", "{ ?a :p %d }", "", "", "}"},
        {"ASK {", "FILTER(%d)", "", "", "}"},      {"ASK { FILTER(", "?a<%d || ", "1", "", ")}"},
        {"ASK { ?a ", ":p%d/", ":p", "", " ?b }"}, {"ASK { VALUES ?a {", "%d ", "", "", "}}"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(shapes); i++) {
        g_autoptr(Query) query = parse_repeated(shapes[i], 20 * SPARQL_MAX_DEPTH, NULL);
        assert_true(query && query->root->depth <= 5);
    }
}

static void sizes_have_limits(G_GNUC_UNUSED void **state)
{
    g_autoptr(GError) variables = NULL, patterns = NULL, memory = NULL;
    assert_null(parse_repeated((Repetition){"SELECT ", "?v%d", "", "", "{}"}, SPARQL_MAX_VARIABLES + 1, &variables));
    check_failure(variables, ERROR_LIMIT, "variables");
    assert_null(parse_repeated((Repetition){"ASK { ?a :p ", "1,", "1", "", "}"}, SPARQL_MAX_PATTERNS, &patterns));
    check_failure(patterns, ERROR_LIMIT, "triple patterns");
    assert_null(parse_query(&(SparqlSource){.text = TEXT("ASK { ?a ?b ?c }"), .memory_limit = 100}, &memory));
    check_failure(memory, ERROR_MEMORY, "more memory");
}

static void with_names_the_graph_of_templates_and_pattern(G_GNUC_UNUSED void **state)
{
    g_autoptr(Update) update = parse_request("WITH :g DELETE { ?a :p ?b GRAPH :h { ?a :p ?b } } WHERE { ?a ?p ?b } ;"
                                             "WITH :g INSERT { _:x :p _:x, [] } USING NAMED :h WHERE {} ;",
                                             NULL);
    assert_int_equal(update->n_operations, 2);
    const UpdateOperation *first = &update->operations[0], *second = &update->operations[1];
    assert_string_equal(first->deleted.quads[0].at[GRAPH].term->value.data, "http://e/g");
    assert_string_equal(first->deleted.quads[1].at[GRAPH].term->value.data, "http://e/h");
    assert_int_equal(first->where->columns.count, 2);
    assert_true(first->where->dataset.defaults.count == 1 && !first->where->dataset.named.given);
    assert_true(second->where->dataset.defaults.given && second->where->dataset.defaults.count == 0);
    assert_int_equal(second->inserted.n_blanks, 2);
}

static void data_is_ground(G_GNUC_UNUSED void **state)
{
    check_update_refused("INSERT DATA { :a :p ?b }", "INSERT DATA cannot have variables");
    check_update_refused("DELETE DATA { GRAPH ?g {} }", "DELETE DATA cannot have variables");
    check_update_refused("DELETE DATA { :a :p (1) }", "DELETE cannot have blank nodes");
    check_update_refused("DELETE WHERE { _:a :p ?b }", "DELETE cannot have blank nodes");
    check_update_refused("INSERT DATA { _:a :p 1 } ; INSERT DATA { _:a :p 2 }", "another INSERT DATA");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(filters_apply_to_their_whole_group),
        cmocka_unit_test(only_the_outermost_filter_of_an_optional_is_its_condition),
        cmocka_unit_test(operators_take_all_that_precedes_them),
        cmocka_unit_test(abbreviations_become_triples),
        cmocka_unit_test(paths_keep_their_shape),
        cmocka_unit_test(expressions_print_with_only_the_brackets_they_need),
        cmocka_unit_test(a_signed_number_after_an_operand_is_an_operation),
        cmocka_unit_test(keywords_need_no_space_after_them),
        cmocka_unit_test(a_huge_limit_is_no_limit),
        cmocka_unit_test(star_selects_what_is_in_scope),
        cmocka_unit_test(a_subquery_shares_only_what_it_projects),
        cmocka_unit_test(aggregates_move_into_the_group),
        cmocka_unit_test(an_alias_may_take_the_name_of_a_variable_that_grouping_drops),
        cmocka_unit_test(as_needs_a_new_variable),
        cmocka_unit_test(grouping_is_checked),
        cmocka_unit_test(a_blank_label_stays_in_one_basic_graph_pattern),
        cmocka_unit_test(an_error_shows_its_line_with_a_caret),
        cmocka_unit_test(a_long_line_is_clipped_around_the_error),
        cmocka_unit_test(escapes_work_anywhere_but_never_end_a_string),
        cmocka_unit_test(marked_utf16_is_read_unless_it_is_cut),
        cmocka_unit_test(deep_trees_are_refused_however_they_are_written),
        cmocka_unit_test(long_lists_make_shallow_trees),
        cmocka_unit_test(sizes_have_limits),
        cmocka_unit_test(with_names_the_graph_of_templates_and_pattern),
        cmocka_unit_test(data_is_ground),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
