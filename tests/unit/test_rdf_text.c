/* The lexer, IRIs, scanners and writers. */
#include "rdf/iri.h"
#include "rdf/lexer.h"
#include "rdf/scan.h"
#include "rdf/writer.h"
#include "tests/support/graph.h"
#include "tests/support/seed.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static void every_scanner_agrees_with_the_portable_one(G_GNUC_UNUSED void **state)
{
    enum { N_BLOCKS = 512 };
    g_autoptr(GRand) random = seeded_random();
    char text[N_BLOCKS * SCAN_BLOCK + 1];
    for (size_t i = 0; i < sizeof text; i++)
        text[i] = (char)g_rand_int(random);
    Stops expected[N_BLOCKS], found[N_BLOCKS];
    scanner_of_kind(SCANNER_PORTABLE)(text + 1, N_BLOCKS, expected);
    for (ScannerKind kind = 0; kind < N_SCANNERS; kind++) {
        Scanner scanner = scanner_of_kind(kind);
        if (scanner) {
            scanner(text + 1, N_BLOCKS, found);
            assert_memory_equal(found, expected, sizeof expected);
        }
    }
}

static void malformed_utf8_is_refused(G_GNUC_UNUSED void **state)
{
    assert_true(utf8_is_valid(TEXT("plain text, \0 é \xEF\xBF\xBF \xF4\x8F\xBF\xBF")));
    const char *bad[] = {"\x80", "\xC0\x80", "\xE0\x9F\xBF", "\xED\xA0\x80", "\xF4\x90\x80\x80", "\xE2\x82", "\xE9t"};
    for (size_t i = 0; i < G_N_ELEMENTS(bad); i++)
        assert_int_equal(utf8_valid_length(text_of(bad[i])), 0);
}

static void places_count_characters_and_every_kind_of_line_end(G_GNUC_UNUSED void **state)
{
    Place place = place_after(PLACE_START, TEXT("a\nb\r\nc\rdé€"));
    assert_int_equal(place.line, 4);
    assert_int_equal(place.column, 4);
}

static void check_resolved(const char *base, const char *reference, const char *expected)
{
    g_autoptr(Arena) arena = arena_new();
    assert_string_equal(arena_text(arena, iri_resolve(arena, text_of(base), text_of(reference))).data, expected);
}

static void references_resolve_against_unusual_bases(G_GNUC_UNUSED void **state)
{
    check_resolved("http://e", "x", "http://e/x");
    check_resolved("http://e", "#x", "http://e#x");
    check_resolved("http://e/a?q#f", "", "http://e/a?q");
    check_resolved("http://e/a/b", "../../../x/.", "http://e/x/");
    check_resolved("urn:a:b", "../x", "urn:x");
    check_resolved("http://e/", "http://f/a/../b", "http://f/a/../b");
}

static void any_path_survives_being_a_url(G_GNUC_UNUSED void **state)
{
    const char *path = "/tmp/a b/100%/#?<é>\xE9.ttl";
    g_autofree char *url = iri_from_path(path), *back = iri_to_path(text_of(url));
    assert_true(iri_is_valid(text_of(url)));
    assert_string_equal(back, path);
    assert_null(iri_to_path(TEXT("file://elsewhere/x")));
    assert_null(iri_to_path(TEXT("file:///a%00b")));
    assert_null(iri_to_path(TEXT("http:///x")));
}

static Text random_text(GRand *random, Arena *arena, Text start, const char *const *parts, size_t n_parts)
{
    Text text = start;
    for (int count = g_rand_int_range(random, 0, 6); count > 0; count--) {
        const char *part = parts[g_rand_int_range(random, 0, (int)n_parts)];
        text = arena_join(arena, text, *part ? text_of(part) : TEXT("\0"));
    }
    return text;
}

static Term random_term(GRand *random, Arena *arena, TermKind first, TermKind last)
{
    static const char *const in_iri[] = {"a", ".", "-", "/", "#", "%41", "%", "é", ":", "1", "~", "\x7F", "·", "😀"};
    static const char *const in_label[] = {"a", "_", "-", ".b", "é", "1"};
    static const char *const in_literal[] = {"",  "\"", "\\", "\n", "\r", "\t", "\x01", "\x7F", "'",       "é",
                                             "😀", "1",  "1",  ".",  "e",  "-",  "true", "# ",   "eight by"};
    static const char *const datatypes[] = {XSD_NAMESPACE "integer", XSD_NAMESPACE "decimal", XSD_NAMESPACE "double",
                                            XSD_NAMESPACE "boolean", "http://e/type"};
    Term term = {.kind = (TermKind)g_rand_int_range(random, (int)first, (int)last + 1)};
    if (term.kind == TERM_BLANK)
        term.value = random_text(random, arena, TEXT("_"), in_label, G_N_ELEMENTS(in_label));
    else if (term.kind == TERM_IRI)
        term.value = random_text(random, arena, TEXT("http://e/"), in_iri, G_N_ELEMENTS(in_iri));
    else if (term.kind != TERM_NONE)
        term.value = random_text(random, arena, TEXT(""), in_literal, G_N_ELEMENTS(in_literal));
    if (term.kind == TERM_TAGGED)
        term.suffix = TEXT("en-gb");
    else if (term.kind == TERM_TYPED)
        term.suffix = text_of(datatypes[g_rand_int_range(random, 0, G_N_ELEMENTS(datatypes))]);
    return term;
}

static Graph *random_graph(GRand *random, TermKind last_graph_kind)
{
    Graph *graph = graph_new();
    for (int count = g_rand_int_range(random, 0, 40); count > 0; count--) {
        Statement statement = {{random_term(random, graph->arena, TERM_BLANK, TERM_IRI),
                                random_term(random, graph->arena, TERM_IRI, TERM_IRI),
                                random_term(random, graph->arena, TERM_BLANK, TERM_TYPED),
                                random_term(random, graph->arena, TERM_NONE, last_graph_kind)}};
        for (int position = SUBJECT; position < OBJECT && graph->statements->len && g_rand_boolean(random); position++)
            statement.at[position] = graph_at(graph, graph->statements->len - 1)->at[position];
        graph_add(graph, &statement);
    }
    return graph;
}

static Graph *read_text(const char *text, Syntax syntax)
{
    return graph_read(&(Input){"text", true, text_of(text), .syntax = syntax}, NULL);
}

static void check_reads_as(const char *text, Syntax syntax, const Graph *expected)
{
    g_autoptr(Graph) read = read_text(text, syntax);
    if (!read || !graph_isomorphic(read, expected))
        fail_msg("this does not read back:\n%s", text);
}

enum { N_ROUNDS = 300 };

static void written_quads_read_back(G_GNUC_UNUSED void **state)
{
    g_autoptr(GRand) random = seeded_random();
    for (int round = 0; round < N_ROUNDS; round++) {
        g_autoptr(Graph) graph = random_graph(random, TERM_IRI);
        g_autofree char *text = graph_to_text(graph);
        check_reads_as(text, SYNTAX_NQUADS, graph);
        check_reads_as(text, SYNTAX_DETECT, graph);
    }
}

static char *to_turtle(const Graph *graph, bool is_ended)
{
    GString *text = g_string_new(NULL);
    g_auto(Sink) sink;
    sink_init_string(&sink, text);
    g_autoptr(TurtleWriter) writer = turtle_writer_new(&sink);
    turtle_writer_add_prefix(writer, TEXT(""), TEXT("http://e/"));
    turtle_writer_add_prefix(writer, TEXT("a"), TEXT("http://e/a"));
    turtle_writer_add_prefix(writer, TEXT("a"), TEXT("http://e/1"));
    turtle_writer_add_prefix(writer, TEXT("not valid"), TEXT("http://e/-"));
    for (guint i = 0; i < graph->statements->len; i++)
        turtle_writer_add(writer, graph_at(graph, i));
    if (is_ended)
        turtle_writer_end(writer);
    sink_flush(&sink, NULL);
    return g_string_free(text, FALSE);
}

static void written_turtle_reads_back_only_once_it_is_ended(G_GNUC_UNUSED void **state)
{
    g_autoptr(GRand) random = seeded_random();
    for (int round = 0; round < N_ROUNDS; round++) {
        g_autoptr(Graph) graph = random_graph(random, TERM_NONE);
        g_autofree char *whole = to_turtle(graph, true), *cut = to_turtle(graph, false);
        check_reads_as(whole, SYNTAX_TURTLE, graph);
        if (graph->statements->len)
            assert_null(read_text(cut, SYNTAX_TURTLE));
    }
}

static bool are_isomorphic(const char *first, const char *second)
{
    g_autofree char *a = g_strconcat("PREFIX : <e:> ", first, NULL), *b = g_strconcat("PREFIX : <e:> ", second, NULL);
    g_autoptr(Graph) graph_a = read_text(a, SYNTAX_TURTLE), graph_b = read_text(b, SYNTAX_TURTLE);
    return graph_isomorphic(graph_a, graph_b);
}

static void the_tests_can_tell_graphs_apart(G_GNUC_UNUSED void **state)
{
    const char *two_rings = "_:a :p _:b . _:b :p _:a . _:c :p _:d . _:d :p _:c .";
    assert_true(are_isomorphic(two_rings, "_:a :p _:c . _:b :p _:d . _:c :p _:a . _:d :p _:b, _:b ."));
    assert_false(are_isomorphic(two_rings, "_:a :p _:b . _:b :p _:c . _:c :p _:d . _:d :p _:a ."));
    assert_false(are_isomorphic(":s :p 1 .", ":s :p 01 ."));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_scanner_agrees_with_the_portable_one),
        cmocka_unit_test(malformed_utf8_is_refused),
        cmocka_unit_test(places_count_characters_and_every_kind_of_line_end),
        cmocka_unit_test(references_resolve_against_unusual_bases),
        cmocka_unit_test(any_path_survives_being_a_url),
        cmocka_unit_test(written_quads_read_back),
        cmocka_unit_test(written_turtle_reads_back_only_once_it_is_ended),
        cmocka_unit_test(the_tests_can_tell_graphs_apart),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
