/* The result formats, byte for byte. */
#include "sparql/results.h"

#include <setjmp.h>

#include <cmocka.h>

#define XML_START                                                                                                      \
    "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<sparql xmlns=\"http://www.w3.org/2005/sparql-results#\">\n"

/* Writes the rows one to a batch. Without `completes`, or after a failure, it aborts. */
static char *write_answer(ResultFormat format, const Term *const *columns, size_t n_columns, size_t n_rows,
                          bool completes, GError **error)
{
    static const char *const names[] = {"a", "b"};
    const Prefix prefixes[] = {{TEXT("e"), TEXT("http://e/")}, {TEXT("rdf"), TEXT("http://other/")}};
    GString *out = g_string_new(NULL);
    g_auto(Sink) sink;
    sink_init_string(&sink, out);
    g_autoptr(ResultWriter) writer = results_new(format, &sink, names, n_columns, (PrefixList){prefixes, 2});
    bool written = true;
    for (size_t row = 0; row < n_rows && written; row++) {
        const Term *batch[] = {n_columns > 0 ? &columns[0][row] : NULL, n_columns > 1 ? &columns[1][row] : NULL};
        written = results_write(writer, batch, 1, error);
    }
    if (written && completes)
        results_end(writer);
    else
        results_abort(writer);
    sink_flush(&sink, NULL);
    return g_string_free(out, FALSE);
}

static char *write_sample(ResultFormat format, bool completes)
{
    const Term first[] = {term_iri(TEXT("http://e/a,b&c")), {.kind = TERM_NONE}, {TERM_BLANK, TEXT("b1"), TEXT("")}};
    const Term second[] = {{TERM_TAGGED, TEXT("\"<日\t\r\n"), TEXT("ja")},
                           term_typed(TEXT("12"), TEXT(XSD_NAMESPACE "integer")),
                           term_typed(TEXT("x"), TEXT("http://e/t"))};
    return write_answer(format, (const Term *[]){first, second}, 2, 3, completes, NULL);
}

static void check_sample(ResultFormat format, const char *expected)
{
    g_autofree char *found = write_sample(format, true);
    assert_string_equal(found, expected);
}

static void check_term(ResultFormat format, Term term, const char *part)
{
    g_autofree char *found = write_answer(format, (const Term *[]){&term}, 1, 1, true, NULL);
    if (!strstr(found, part))
        fail_msg("\"%.300s\" is not in: %.300s", part, found);
}

static void tsv_writes_terms_as_turtle_does(G_GNUC_UNUSED void **state)
{
    check_sample(RESULTS_TSV, "?a\t?b\n<http://e/a,b&c>\t\"\\\"<日\\t\\r\\n\"@ja\n\t12\n_:b1\t\"x\"^^<http://e/t>\n");
    check_term(RESULTS_TSV, term_typed(TEXT("1"), TEXT(XSD_NAMESPACE "decimal")), "\"1\"^^<");
}

static void csv_quotes_only_where_it_must(G_GNUC_UNUSED void **state)
{
    check_sample(RESULTS_CSV, "a,b\r\n\"http://e/a,b&c\",\"\"\"<日\t\r\n\"\r\n,12\r\n_:b1,x\r\n");
    check_term(RESULTS_CSV, term_string(TEXT("")), "a\r\n\"\"\r\n");
}

static void json_leaves_out_unbound_variables(G_GNUC_UNUSED void **state)
{
    check_sample(RESULTS_JSON,
                 "{\"head\":{\"vars\":[\"a\",\"b\"]},\"results\":{\"bindings\":[\n"
                 "{\"a\":{\"type\":\"uri\",\"value\":\"http://e/a,b&c\"},"
                 "\"b\":{\"type\":\"literal\",\"value\":\"\\\"<日\\t\\r\\n\",\"xml:lang\":\"ja\"}},\n"
                 "{\"b\":{\"type\":\"literal\",\"value\":\"12\",\"datatype\":\"" XSD_NAMESPACE "integer\"}},\n"
                 "{\"a\":{\"type\":\"bnode\",\"value\":\"b1\"},"
                 "\"b\":{\"type\":\"literal\",\"value\":\"x\",\"datatype\":\"http://e/t\"}}\n]}}\n");
    check_term(RESULTS_JSON, term_string(TEXT("a\0b")), "\"a\\u0000b\"");
}

static void xml_escapes_markup_and_carriage_returns(G_GNUC_UNUSED void **state)
{
    check_sample(RESULTS_XML, XML_START
                 "<head><variable name=\"a\"/><variable name=\"b\"/></head>\n<results>\n"
                 "<result><binding name=\"a\"><uri>http://e/a,b&amp;c</uri></binding>"
                 "<binding name=\"b\"><literal xml:lang=\"ja\">\"&lt;日\t&#13;\n</literal></binding></result>\n"
                 "<result><binding name=\"b\"><literal datatype=\"" XSD_NAMESPACE "integer\">12</literal>"
                 "</binding></result>\n"
                 "<result><binding name=\"a\"><bnode>b1</bnode></binding>"
                 "<binding name=\"b\"><literal datatype=\"http://e/t\">x</literal></binding></result>\n"
                 "</results>\n</sparql>\n");
    check_term(RESULTS_XML, term_string(TEXT("]]>\uFFFD")), "]]&gt;\uFFFD<");
}

static void xml_refuses_what_it_cannot_carry(G_GNUC_UNUSED void **state)
{
    const Term terms[] = {term_string(TEXT("a\0")), term_string(TEXT("\x1B")), term_iri(TEXT("e:\xEF\xBF\xBF"))};
    for (size_t i = 0; i < G_N_ELEMENTS(terms); i++) {
        g_autoptr(GError) error = NULL;
        g_autofree char *found = write_answer(RESULTS_XML, (const Term *[]){&terms[i]}, 1, 1, true, &error);
        assert_true(g_error_matches(error, SAINT_ERROR, ERROR_UNSUPPORTED));
        assert_null(strstr(found, "</sparql>"));
    }
}

static void a_special_byte_is_found_at_every_offset(G_GNUC_UNUSED void **state)
{
    for (size_t length = 1; length < 50; length++) {
        for (size_t offset = 0; offset < length; offset++) {
            g_autofree char *text = g_strnfill(length, 'x');
            text[offset] = '&';
            check_term(RESULTS_XML, term_string(text_of(text)), "&amp;");
            text[offset] = '\n';
            check_term(RESULTS_CSV, term_string(text_of(text)), "\"\r\n");
        }
    }
}

static void a_term_may_be_larger_than_the_sink(G_GNUC_UNUSED void **state)
{
    g_autofree char *text = g_strnfill(3 * SINK_CAPACITY, 'x');
    for (ResultFormat format = RESULTS_TABLE; format <= RESULTS_XML; format++)
        check_term(format, term_iri(text_of(text)), text);
}

static void the_table_lines_up_and_shortens_iris(G_GNUC_UNUSED void **state)
{
    check_sample(RESULTS_TABLE, "a                | b\n"
                                "-----------------+-----------------\n"
                                "<http://e/a,b&c> | \"\\\"<日\\t\\r\\n\"@ja\n"
                                "                 | 12\n"
                                "_:b1             | \"x\"^^e:t\n"
                                "(3 rows)\n");
    check_term(RESULTS_TABLE, term_iri(TEXT("http://www.w3.org/2002/07/owl#Class")), "\nowl:Class\n(1 row)");
    check_term(RESULTS_TABLE, term_iri(TEXT(RDF_NAMESPACE "type")), "<" RDF_NAMESPACE "type>");
}

static void the_table_sends_no_control_to_the_terminal(G_GNUC_UNUSED void **state)
{
    check_term(RESULTS_TABLE, term_string(TEXT("\x1B[2J\0\xC2\x9B")), "\"\\u001B[2J\\u0000\\u009B\"");
    check_term(RESULTS_TABLE, term_iri(TEXT("e:\xD8\x9C")), "<e:\\u061C>");
}

static void the_table_takes_its_widths_from_the_first_rows(G_GNUC_UNUSED void **state)
{
    enum { N_ROWS = 1000 };
    g_autofree Term *column = g_new(Term, N_ROWS);
    for (size_t row = 0; row < N_ROWS; row++)
        column[row] = term_string(row + 1 < N_ROWS ? TEXT("x") : TEXT("wider"));
    g_autofree char *found = write_answer(RESULTS_TABLE, (const Term *[]){column, column}, 2, N_ROWS, true, NULL);
    assert_true(g_str_has_prefix(found, "a   | b\n----+----\n\"x\" | \"x\"\n"));
    assert_true(g_str_has_suffix(found, "\"x\" | \"x\"\n\"wider\" | \"wider\"\n(1000 rows)\n"));
}

static void rows_of_no_columns_are_still_rows(G_GNUC_UNUSED void **state)
{
    static const char *const endings[] = {"(2 rows)\n", "\n\n\n", "\r\n\r\n\r\n", "[\n{},\n{}\n]}}\n",
                                          "<result></result>\n<result></result>\n</results>\n</sparql>\n"};
    for (ResultFormat format = RESULTS_TABLE; format <= RESULTS_XML; format++) {
        g_autofree char *found = write_answer(format, NULL, 0, 2, true, NULL);
        assert_true(g_str_has_suffix(found, endings[format]));
    }
}

static void an_aborted_answer_does_not_end_like_a_whole_one(G_GNUC_UNUSED void **state)
{
    static const char *const breaks[] = {
        "\n(error: ", "\n\t\t\"error: ", "\n,,\"error: ", "}\nerror: ", "</result>\n\n<!-- error: "};
    for (ResultFormat format = RESULTS_TABLE; format <= RESULTS_XML; format++) {
        g_autofree char *found = write_sample(format, false);
        assert_non_null(strstr(found, breaks[format]));
    }
}

static void a_boolean_is_a_whole_document(G_GNUC_UNUSED void **state)
{
    static const char *const expected[] = {"false\n", "false\n", "false\r\n", "{\"head\":{},\"boolean\":false}\n",
                                           (XML_START "<head/>\n<boolean>false</boolean>\n</sparql>\n")};
    for (ResultFormat format = RESULTS_TABLE; format <= RESULTS_XML; format++) {
        g_autoptr(GString) out = g_string_new(NULL);
        g_auto(Sink) sink;
        sink_init_string(&sink, out);
        results_write_boolean(format, &sink, false);
        assert_true(sink_flush(&sink, NULL));
        assert_string_equal(out->str, expected[format]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tsv_writes_terms_as_turtle_does),
        cmocka_unit_test(csv_quotes_only_where_it_must),
        cmocka_unit_test(json_leaves_out_unbound_variables),
        cmocka_unit_test(xml_escapes_markup_and_carriage_returns),
        cmocka_unit_test(xml_refuses_what_it_cannot_carry),
        cmocka_unit_test(a_special_byte_is_found_at_every_offset),
        cmocka_unit_test(a_term_may_be_larger_than_the_sink),
        cmocka_unit_test(the_table_lines_up_and_shortens_iris),
        cmocka_unit_test(the_table_sends_no_control_to_the_terminal),
        cmocka_unit_test(the_table_takes_its_widths_from_the_first_rows),
        cmocka_unit_test(rows_of_no_columns_are_still_rows),
        cmocka_unit_test(an_aborted_answer_does_not_end_like_a_whole_one),
        cmocka_unit_test(a_boolean_is_a_whole_document),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
