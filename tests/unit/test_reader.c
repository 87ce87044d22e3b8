/* The reader on text in memory. Files, compression and archives are tested through sim-build. */
#include "tests/support/graph.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#define PREFIX "@prefix : <e:> .\n"
#define SP "<e:s> <e:p> "
#define TRIPLE SP "<e:o> .\n"
#define RDF_OPEN "<rdf:RDF xmlns:rdf='" RDF_NAMESPACE "' xmlns:e='e:'>"
#define RDF_ABOUT_S(properties) RDF_OPEN "<rdf:Description rdf:about='e:s'>" properties "</rdf:Description></rdf:RDF>"

enum { MEGABYTE = 1 << 20, N_THREADS = 4 };

typedef struct {
    Graph *graph;
    GError *error;
    ReaderCounts counts;
    GString *rejects, *warnings;
} Outcome;

static void outcome_clear(Outcome *outcome)
{
    graph_free(outcome->graph);
    g_clear_error(&outcome->error);
    g_string_free(outcome->rejects, TRUE);
    g_string_free(outcome->warnings, TRUE);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Outcome, outcome_clear)

static gpointer drain(gpointer reader)
{
    g_autoptr(ReaderLane) lane = reader_lane_new(reader);
    size_t count = 0;
    for (const StatementBatch *batch; (batch = reader_next(lane));)
        count += batch->count;
    return GSIZE_TO_POINTER(count);
}

static void run_threads(GThreadFunc function, gpointer context, size_t *sum)
{
    GThread *threads[N_THREADS];
    for (int i = 0; i < N_THREADS; i++)
        threads[i] = g_thread_new(NULL, function, context);
    for (int i = 0; i < N_THREADS; i++)
        *sum += GPOINTER_TO_SIZE(g_thread_join(threads[i]));
}

/* With `n_statements`, reads on several threads and only counts. */
static Outcome read_within(const char *name, const char *text, bool lenient, size_t memory, size_t *n_statements)
{
    Outcome outcome = {graph_new(), .rejects = g_string_new(NULL), .warnings = g_string_new(NULL)};
    Budget budget;
    budget_init(&budget, memory, 0, NULL);
    g_auto(Sink) rejects;
    sink_init_string(&rejects, outcome.rejects);
    Input input = {name, true, text_of(text), .lenient = lenient};
    Reader *reader = reader_new(&input, 1, &rejects, &budget);
    if (n_statements) {
        run_threads(drain, reader, n_statements);
        reader_finish(reader, &outcome.error);
    } else {
        graph_add_all(outcome.graph, reader, &outcome.error);
    }
    sink_flush(&rejects, NULL);
    outcome.counts = reader_counts(reader);
    for (char *warning; (warning = reader_take_warning(reader)); g_free(warning))
        g_string_append_printf(outcome.warnings, "%s\n", warning);
    reader_free(reader);
    assert_int_equal(budget_left(&budget), budget.limit);
    return outcome;
}

static Outcome read_named(const char *name, const char *text, bool lenient)
{
    return read_within(name, text, lenient, 0, NULL);
}

static void assert_holds(const char *text, const char *part)
{
    if (!strstr(text, part))
        fail_msg("'%s' is not in '%s'", part, text);
}

static void assert_gives(const Outcome *outcome, const char *quads)
{
    if (outcome->error)
        fail_msg("%s", outcome->error->message);
    g_autoptr(Graph) expected = graph_read(&(Input){"quads", true, text_of(quads), .syntax = SYNTAX_NQUADS}, NULL);
    if (!graph_isomorphic(outcome->graph, expected))
        fail_msg("expected\n%s\nbut read\n%s", quads, graph_to_text(outcome->graph));
}

static void check_gives(const char *name, const char *text, const char *quads)
{
    g_auto(Outcome) outcome = read_named(name, text, false);
    assert_gives(&outcome, quads);
}

static void check_fails(const char *name, const char *text, const char *place, const char *cause)
{
    g_auto(Outcome) outcome = read_named(name, text, false);
    assert_holds(outcome.error ? outcome.error->message : "no error", place);
    assert_holds(outcome.error ? outcome.error->message : "no error", cause);
}

static void check_lenient(const char *name, const char *text, const char *quads, uint64_t repaired, const char *rejects)
{
    g_auto(Outcome) outcome = read_named(name, text, true);
    assert_gives(&outcome, quads);
    assert_int_equal(outcome.counts.repaired, repaired);
    assert_string_equal(outcome.rejects->str, rejects);
}

static char *repeat(const char *start, const char *part, size_t count, const char *end)
{
    GString *text = g_string_new(start);
    while (count--)
        g_string_append(text, part);
    return g_string_free(g_string_append(text, end), FALSE);
}

static const char *const text_names[] = {"a.nt", "a.nq", "a.ttl", "a.trig", "a", NULL};

static void layout_does_not_change_the_triples(G_GNUC_UNUSED void **state)
{
    for (const char *const *name = text_names; *name; name++) {
        check_gives(*name, "\xEF\xBB\xBF# it's\r\n\r\n" SP "\"a\".\r\t" SP "\"b\"@EN-gb . # \"\r" SP "\"\\u0000\" .",
                    SP "\"a\" .\n" SP "\"b\"@en-gb .\n" SP "\"\\U00000000\" .\n");
        check_gives(*name, TRIPLE "\xEF\xBB\xBF" SP "\"x\"^^<" XSD_NAMESPACE "string> .\n", TRIPLE SP "\"x\" .");
        check_gives(*name, "", "");
    }
}

static void an_ill_typed_literal_is_kept(G_GNUC_UNUSED void **state)
{
    const char *text = SP "\"many\"^^<" XSD_NAMESPACE "integer> .\n";
    for (const char *const *name = text_names; *name; name++) {
        g_auto(Outcome) outcome = read_named(*name, text, true);
        g_autofree char *read = graph_to_text(outcome.graph);
        assert_string_equal(read, text);
    }
}

static void content_overrules_a_misleading_name(G_GNUC_UNUSED void **state)
{
    const char *names[] = {"a", "a.txt", "a.NT", "a.nq", "a.ttl", "a.trig", "a.owl", "a.rdf", "a.json", "a.html"};
    const char *quads = SP "<e:o> <e:g> .\n" SP "<e:o> <e:h> .\n";
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        check_gives(names[i], TRIPLE, TRIPLE);
        check_gives(names[i], quads, quads);
        check_gives(names[i], "# Turtle\nprefix : <e:>\n:s :p :o .", TRIPLE);
        check_gives(names[i], "<e:s>\n  <e:p> <e:o> ;\n  .\n", TRIPLE);
        check_gives(names[i], PREFIX ":g { :s :p :o } GRAPH :h { :s :p :o }", quads);
        check_gives(names[i], RDF_ABOUT_S("<e:p rdf:resource='e:o'/>"), TRIPLE);
    }
}

static void other_kinds_of_content_are_named(G_GNUC_UNUSED void **state)
{
    for (const char *const *name = text_names; *name; name++) {
        check_fails(*name, "\n<!DOCTYPE html>\n<html><title>404</title></html>", *name, "HTML");
        check_fails(*name, "<?xml version='1.0'?><!-- x --><html xmlns='http://www.w3.org/1999/xhtml'/>", *name,
                    "HTML");
        check_fails(*name, "{\"@context\": {}}", *name, "JSON-LD is not supported");
        check_fails(*name, "[ {\"@id\": \"e:s\"} ]", *name, "JSON-LD is not supported");
        check_fails(*name, "<?xml version='1.0'?><Error><Code>AccessDenied</Code></Error>", *name, "RDF namespace");
    }
    check_fails("a.owl", "<Ontology xmlns='http://www.w3.org/2002/07/owl#' ontologyIRI='e:o'/>", "a.owl", "OWL/XML");
}

static void rdf_that_only_looks_like_something_else_is_read(G_GNUC_UNUSED void **state)
{
    check_gives("a.owl", RDF_OPEN "<Ontology xmlns='e:' rdf:about='e:ontologyIRI'/></rdf:RDF>",
                "<e:ontologyIRI> <" RDF_NAMESPACE "type> <e:Ontology> .");
    g_autoptr(Graph) graph = graph_read(&(Input){"a.ttl", true, TEXT("<head> a <Part> ."), .base = "e:"}, NULL);
    assert_true(graph && graph->statements->len == 1);
    check_fails("a.ttl", "<html><head><title>404</title></head><body>Not found.</body></html>", "a.ttl", "HTML");
}

static void errors_name_the_place_and_the_cause(G_GNUC_UNUSED void **state)
{
    for (const char *const *name = text_names; *name; name++) {
        check_fails(*name, TRIPLE SP "\"é caf\xE9\" .\n", ":2:19: ", "Latin-1");
        check_fails(*name, TRIPLE "\r\n\r" SP "<e:a b> .\n", ":4:17: ", "a space; write it as %20 (--lenient repairs");
        check_fails(*name, TRIPLE SP "\"\\uD83D\\uDE00\" .\n", ":2:14: ", "\\U0001F600 (--lenient repairs");
        check_fails(*name, TRIPLE SP "\"\\uD83D\" .\n",
                    ":2:14: ", "half of a surrogate pair, not a character (--lenient skips");
        check_fails(*name, TRIPLE SP "\"cut", ":2:13: ", "the input ends inside this string");
        check_fails(*name, TRIPLE SP "<e:o>", ":2:18: ", "found the end of the input");
        check_fails(*name, TRIPLE SP "<relative> .", ":2:13: ", "relative");
        check_fails(*name, TRIPLE SP "<<<e:a> <e:b> <e:c>>> .", ":2:13: ", "RDF 1.2, which is not supported");
    }
    check_fails("a.nt", TRIPLE SP "<e:o> <e:g> .\n", "a.nt:2:19: ", "--format nquads");
    check_fails("a.ttl", PREFIX ":s foaf:name 1 .", "a.ttl:2:4: ", "prefix 'foaf:' is not declared");
    check_fails("a.ttl", PREFIX ":s :p :o ] .", "a.ttl:2:10: ", "after the object, found ']'");
    check_fails("a.trig", PREFIX ":g { :s :p :o .\n", "a.trig:3:1: ", "expected '}'");
}

static void a_lenient_reader_repairs_what_has_one_reading(G_GNUC_UNUSED void **state)
{
    for (const char *const *name = text_names; *name; name++)
        check_lenient(*name, "<e:a b> <e:p> <e:{c}\\u0020\\d> .\n" SP "\"\\uD83D\\uDE00\" .\n",
                      "<e:a%20b> <e:p> <e:%7Bc%7D%20%5Cd> .\n" SP "\"😀\" .\n", 2, "");
    check_lenient("a.rdf", RDF_ABOUT_S("<e:p rdf:resource='e:a b'/>"), SP "<e:a%20b> .", 1, "");
}

static void a_lenient_reader_skips_only_the_bad_statement(G_GNUC_UNUSED void **state)
{
    const char *bad[] = {SP "\"caf\xE9\" .", SP "\"open .", "<e:s <e:p> <e:o> <e:g> .", SP "<e:o>", SP "\"\\q. \" .",
                         SP "\"x\"@ .",      "junk .",      "<e:a b> <e:p> ."};
    for (const char *const *name = text_names; *name; name++) {
        for (size_t i = 0; i < G_N_ELEMENTS(bad); i++) {
            g_autofree char *text = g_strconcat(TRIPLE, bad[i], "\n" SP "\"after\" .\n", NULL);
            g_autofree char *rejects = g_strconcat(bad[i], "\n", NULL);
            check_lenient(*name, text, TRIPLE SP "\"after\" .", 0, rejects);
        }
    }
    check_lenient("a.ttl", PREFIX ":a :b 1.5, [ :c x:y ] ;\n :d '''. \n''' . :s :p :o .", TRIPLE, 0,
                  ":a :b 1.5, [ :c x:y ] ;\n :d '''. \n''' .\n");
    check_lenient("a.trig", PREFIX ":g { :s :p :o . :a ? } x:g { :a :b :c . :a :b :d } :s :p :o .",
                  SP "<e:o> <e:g> .\n" TRIPLE, 0, ":a ?\nx:g { :a :b :c . :a :b :d }\n");
    check_lenient("a.rdf", RDF_ABOUT_S("<e:p xml:lang='e n'>x</e:p><e:p rdf:resource='e:o'/>"), TRIPLE, 0,
                  SP "\"x\"@e n .\n");
}

static void lenient_rdfxml_resumes_at_the_next_description(G_GNUC_UNUSED void **state)
{
    check_lenient("a.rdf",
                  RDF_OPEN "<e:C rdf:ID='1 x'><e:p>1</e:p></e:C><C><e:p/></C>"
                           "<rdf:Description rdf:about='e:s'><e:p rdf:resource='e:o'/></rdf:Description></rdf:RDF>",
                  TRIPLE, 0, "");
}

static void fresh_blank_nodes_never_meet_labelled_ones(G_GNUC_UNUSED void **state)
{
    check_gives("a.ttl", SP "[], _:_1, _:__1, _:1 .", SP "_:a .\n" SP "_:b .\n" SP "_:c .\n" SP "_:d .");
    check_gives("a.rdf", RDF_ABOUT_S("<e:p rdf:parseType='Resource'/><e:p rdf:nodeID='genid1'/><e:p rdf:nodeID='a.'/>"),
                SP "_:a .\n" SP "_:b .\n" SP "_:c .");
}

static void nesting_is_read_up_to_the_limit_and_refused_beyond(G_GNUC_UNUSED void **state)
{
    g_autofree char *opened = repeat(PREFIX ":s :p ", "[ :p ( ", READER_MAX_NESTING / 2, "");
    g_autofree char *closed = repeat("", ") ] ", READER_MAX_NESTING / 2, ".");
    g_autofree char *deepest = g_strconcat(opened, "1", closed, NULL),
                    *deeper = g_strconcat(opened, "(1)", closed, NULL);
    g_auto(Outcome) outcome = read_named("a.ttl", deepest, false);
    assert_null(outcome.error);
    assert_int_equal(outcome.graph->statements->len, 1 + 3 * READER_MAX_NESTING / 2);
    check_fails("a.ttl", deeper, "a.ttl:2:", "nested deeper than the limit of 10000");
    g_autofree char *elements = repeat(RDF_OPEN, "<e:C><e:p>", READER_MAX_NESTING, "");
    check_fails("a.rdf", elements, "a.rdf:1:", "nested deeper than the limit of 10000");
}

static void check_long_literal(const char *name, const char *start, const char *end)
{
    g_autofree char *text = repeat(start, "a é\t> ", 2 * MEGABYTE, end);
    g_auto(Outcome) outcome = read_named(name, text, false);
    assert_int_equal(outcome.graph->statements->len, 1);
    Text value = graph_at(outcome.graph, 0)->at[OBJECT].value;
    assert_true(text_equal(value, (Text){text + strlen(start), strlen(text) - strlen(start) - strlen(end)}));
    g_auto(Outcome) starved = read_within(name, text, false, 4 * MEGABYTE, NULL);
    assert_true(g_error_matches(starved.error, SAINT_ERROR, ERROR_MEMORY));
}

static void a_literal_may_have_many_megabytes_within_the_budget(G_GNUC_UNUSED void **state)
{
    check_long_literal("a.nt", SP "\"", "\" .");
    check_long_literal("a.ttl", SP "'''", "''' .");
    check_long_literal("a.rdf", RDF_OPEN "<rdf:Description><e:p>", "</e:p></rdf:Description></rdf:RDF>");
    g_autofree char *attribute = repeat(RDF_OPEN "<e:C e:p='", "ten bytes ", MEGABYTE, "'/></rdf:RDF>");
    check_fails("a.rdf", attribute, "a.rdf:1:", "longer than the limit");
}

static void one_endless_turtle_statement_needs_little_memory(G_GNUC_UNUSED void **state)
{
    enum { N_OBJECTS = 400000 };
    g_autofree char *text = repeat(SP, "<e:some-object>,", N_OBJECTS, "1.");
    size_t count = 0;
    g_auto(Outcome) outcome = read_within("a.ttl", text, false, 4 * MEGABYTE, &count);
    assert_null(outcome.error);
    assert_int_equal(count, N_OBJECTS + 1);
}

/* Moves `text` byte by byte across the end of the first `size` bytes, and then finds a fault after it. */
static void check_across_boundary(const char *name, size_t size, const char *text, const char *place)
{
    g_auto(Outcome) alone = read_named(name, text, false);
    g_autofree char *expected = graph_to_text(alone.graph), *faulty = g_strconcat("\n", text, "  ?", NULL);
    g_autofree char *padding = g_strnfill(size, '#');
    for (size_t inside = 0; inside <= strlen(faulty); inside++) {
        g_autofree char *padded = g_strconcat(padding + inside, faulty, NULL);
        g_auto(Outcome) outcome = read_named(name, padded, true);
        assert_gives(&outcome, expected);
        assert_holds(outcome.warnings->str, place);
        check_fails(name, padded, place, "found '?'");
    }
}

static void no_token_minds_where_a_buffer_ends(G_GNUC_UNUSED void **state)
{
    check_across_boundary("a.nt", 256 << 10, SP "\"é\\n\" .\r\n" SP "_:b .\r\r\n", "a.nt:5:3:");
    check_across_boundary("a.trig", 64 << 10,
                          "PREFIX é: <e:>\r\né:g { é:a.b a ( 1.5e3 true ) , # a > b\r"
                          "'''x > ''\r\n\\u00E9''' ^^ é:t, \"\", \"a b\" @en-GB, _:a.b . }\r\n",
                          "a.trig:6:3:");
}

static void threads_report_in_the_order_of_the_input(G_GNUC_UNUSED void **state)
{
    enum { LINES_BETWEEN = 9999, N_BAD = 24 };
    g_autoptr(GString) text = g_string_new(NULL), rejects = g_string_new(NULL);
    g_autofree char *good = repeat("", TRIPLE, LINES_BETWEEN, "");
    for (int i = 0; i < N_BAD; i++) {
        g_string_append_printf(text, "%sbad %d\r\n", good, i);
        g_string_append_printf(rejects, "bad %d\n", i);
    }
    size_t count = 0;
    g_auto(Outcome) lenient = read_within("a.nt", text->str, true, 0, &count);
    assert_int_equal(count, LINES_BETWEEN * N_BAD);
    assert_int_equal(lenient.counts.skipped, N_BAD);
    assert_string_equal(lenient.rejects->str, rejects->str);
    assert_holds(lenient.warnings->str, "'bad'\na.nt:100000:1: skipped: ");
    assert_null(strstr(lenient.warnings->str, "a.nt:110000:"));
    g_auto(Outcome) strict = read_within("a.nt", text->str, false, 0, &count);
    assert_holds(strict.error->message, "a.nt:10000:1: ");
}

static void rdfxml_keeps_languages_iris_and_space_as_written(G_GNUC_UNUSED void **state)
{
    check_gives("a.rdf",
                RDF_OPEN
                "<rdf:Description rdf:about='e:s' xml:lang='FR' e:p='a'>"
                "<e:q rdf:resource='e:o' xml:lang='de' e:p='b'/><e:p xml:lang=''>c</e:p></rdf:Description></rdf:RDF>",
                SP "\"a\"@fr .\n<e:s> <e:q> <e:o> .\n<e:o> <e:p> \"b\"@de .\n" SP "\"c\" .");
    check_gives("a.rdf",
                RDF_ABOUT_S("<e:p rdf:resource='http://e/a/../é'/><e:p xml:base='http://e?q' rdf:resource=''/>"),
                SP "<http://e/a/../é> .\n" SP "<http://e?q> .");
    check_gives("a.rdf", RDF_ABOUT_S("<e:p xmlns:e='e:é'>&#13;&lt;<![CDATA[&]]><!-- x -->\"</e:p>"),
                "<e:s> <e:ép> \"\\r<&\\\"\" .");
    check_gives("a.rdf",
                RDF_OPEN "<rdf:Description rdf:about='e:s' e:p=' 1%  é&#10;' e:q='x-saint-text:/%41'>"
                         "<e:p>x-saint-text:/%41</e:p></rdf:Description></rdf:RDF>",
                SP "\" 1%  é\\n\" .\n<e:s> <e:q> \"x-saint-text:/%41\" .\n" SP "\"x-saint-text:/%41\" .");
    check_gives("a.rdf", RDF_ABOUT_S("<e:p rdf:parseType='Literal'><a about='x'/></e:p>"),
                SP "\"<a about=\\\"x\\\"></a>\"^^<" RDF_NAMESPACE "XMLLiteral> .");
}

static void rdfxml_errors_name_the_place_and_the_cause(G_GNUC_UNUSED void **state)
{
    check_fails("a.rdf", RDF_ABOUT_S("\n<e:p>caf\xE9 au lait</e:p>"), "a.rdf:2:", "UTF-8");
    check_fails("a.rdf", RDF_ABOUT_S("\n\n<e:p></e:q>"), "a.rdf:3:", "mismatch");
    check_fails("a.rdf", RDF_ABOUT_S("\n<e:p rdf:resource='e:a b'/>"), "a.rdf:2:", "a space");
    check_fails("a.rdf", RDF_ABOUT_S("\n<e:p rdf:resource='x'/>"), "a.rdf:2:", "--base");
    check_fails("a.rdf", RDF_ABOUT_S("\n<e:p>lost <e:C/></e:p>"), "a.rdf:2:", "mixed content");
    check_fails("a.rdf", RDF_ABOUT_S("\n<e:p rdf:resource='e:o'>lost</e:p>"), "a.rdf:2:", "holds text");
    check_fails("a.rdf", RDF_ABOUT_S("\n<e:p e:q='lost'><e:C/></e:p>"), "a.rdf:2:", "must be empty");
    check_fails("a.rdf", RDF_ABOUT_S("<e:p rdf:parseType='Resource'>\n<e:p rdf:type='e:C'><e:C/></e:p></e:p>"),
                "a.rdf:2:", "must be empty");
    check_fails("a.rdf", RDF_ABOUT_S("\n<e:p>&nbsp;</e:p>"), "a.rdf:2:", "nbsp");
    check_fails("a.rdf", RDF_OPEN "\n<e:C><e:p>cut", "a.rdf:2:", "cut short");
}

static void internal_entities_are_expanded_within_a_limit(G_GNUC_UNUSED void **state)
{
    check_gives("a.rdf",
                "<!DOCTYPE r [<!ENTITY e 'e:'><!ENTITY % d '<!ENTITY o \"&e;o\">'>%d;]>" RDF_ABOUT_S(
                    "<e:p rdf:resource='&o;'/><e:p>&o;</e:p>"),
                TRIPLE SP "\"e:o\" .");
    g_autoptr(GString) entities = g_string_new("<!DOCTYPE r [<!ENTITY e0 'some text that is repeated without end'>");
    for (int i = 0; i < 40; i++)
        g_string_append_printf(entities, "<!ENTITY e%d '&e%d;&e%d;'>", i + 1, i, i);
    g_autofree char *in_text = g_strconcat(entities->str, "]>" RDF_ABOUT_S("<e:p>&e40;</e:p>"), NULL);
    g_autofree char *in_attribute = g_strconcat(entities->str, "]>" RDF_ABOUT_S("<e:p e:q='&e40;'/>"), NULL);
    g_autofree char *long_default =
        repeat("<!DOCTYPE r [<!ATTLIST e:C e:p CDATA '", "x", MEGABYTE / 16, "'>]>" RDF_OPEN);
    g_autofree char *in_defaults = repeat(long_default, "<e:C/>", 1000, "</rdf:RDF>");
    check_fails("a.rdf", in_text, "a.rdf:1:", "entity expansion is past the limit");
    check_fails("a.rdf", in_attribute, "a.rdf:1:", "entity expansion is past the limit");
    check_fails("a.rdf", in_defaults, "a.rdf:1:", "entity expansion is past the limit");
    g_string_assign(entities, "<!DOCTYPE r [<!ENTITY % e0 '<!-- a comment that is repeated without end -->'>");
    for (int i = 0; i < 40; i++)
        g_string_append_printf(entities, "<!ENTITY %% e%d '&#37;e%d; <!-- --> &#37;e%d;'>", i + 1, i, i);
    check_fails("a.rdf", g_string_append(entities, "%e40;]>" RDF_ABOUT_S(""))->str, "a.rdf:1:", "entity");
    check_fails("a.rdf", "<!DOCTYPE r [<!ENTITY a '&a;'>]>" RDF_ABOUT_S("<e:p>&a;</e:p>"), "a.rdf:1:", "loop");
}

static gpointer count_rdfxml(gpointer text)
{
    size_t count = 0;
    for (int round = 0; round < 20; round++) {
        g_autoptr(Graph) graph = graph_read(&(Input){"a.rdf", true, .bytes = text_of(text)}, NULL);
        count += graph ? graph->statements->len : 0;
    }
    return GSIZE_TO_POINTER(count);
}

static void several_threads_may_read_rdfxml_at_once(G_GNUC_UNUSED void **state)
{
    g_autofree char *text = repeat(RDF_OPEN, "<e:C rdf:about='e:some-subject-with-a-long-name'/>", 500, "</rdf:RDF>");
    size_t count = 0;
    run_threads(count_rdfxml, text, &count);
    assert_int_equal(count, N_THREADS * 20 * 500);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(layout_does_not_change_the_triples),
        cmocka_unit_test(an_ill_typed_literal_is_kept),
        cmocka_unit_test(content_overrules_a_misleading_name),
        cmocka_unit_test(other_kinds_of_content_are_named),
        cmocka_unit_test(rdf_that_only_looks_like_something_else_is_read),
        cmocka_unit_test(errors_name_the_place_and_the_cause),
        cmocka_unit_test(a_lenient_reader_repairs_what_has_one_reading),
        cmocka_unit_test(a_lenient_reader_skips_only_the_bad_statement),
        cmocka_unit_test(lenient_rdfxml_resumes_at_the_next_description),
        cmocka_unit_test(fresh_blank_nodes_never_meet_labelled_ones),
        cmocka_unit_test(nesting_is_read_up_to_the_limit_and_refused_beyond),
        cmocka_unit_test(a_literal_may_have_many_megabytes_within_the_budget),
        cmocka_unit_test(one_endless_turtle_statement_needs_little_memory),
        cmocka_unit_test(no_token_minds_where_a_buffer_ends),
        cmocka_unit_test(threads_report_in_the_order_of_the_input),
        cmocka_unit_test(rdfxml_keeps_languages_iris_and_space_as_written),
        cmocka_unit_test(rdfxml_errors_name_the_place_and_the_cause),
        cmocka_unit_test(internal_entities_are_expanded_within_a_limit),
        cmocka_unit_test(several_threads_may_read_rdfxml_at_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
