#include "tests/support/result_files.h"

#include <jansson.h>

#define RS "http://www.w3.org/2001/sw/DataAccess/tests/result-set#"

/* Sets a cell of the last row. `type` is the name that the XML and JSON formats share. */
static bool set_binding(Answer *answer, const char *name, const char *type, Text value, const char *language,
                        const char *datatype)
{
    int column = name ? answer_find_column(answer, name) : -1;
    if (column < 0 || !type || !answer->rows->len)
        return false;
    Term resource = {.kind = strcmp(type, "uri") == 0 ? TERM_IRI : TERM_BLANK, .value = value};
    answer_row(answer, answer->rows->len - 1)[column] =
        strstr(type, "literal") ? intern_literal(value, language, datatype) : intern_term(&resource);
    return true;
}

/* ---- XML ---- */

typedef struct {
    Answer *answer;
    GString *text;
    const char *name, *language, *datatype;
    bool is_valid;
} XmlState;

static const char *find_attribute(const char **names, const char **values, const char *name)
{
    for (size_t i = 0; names[i]; i++) {
        if (strcmp(names[i], name) == 0)
            return intern_string(values[i]);
    }
    return NULL;
}

static void start_element(G_GNUC_UNUSED GMarkupParseContext *context, const char *element, const char **names,
                          const char **values, void *data, G_GNUC_UNUSED GError **error)
{
    XmlState *state = data;
    g_string_truncate(state->text, 0);
    state->language = find_attribute(names, values, "xml:lang");
    state->datatype = find_attribute(names, values, "datatype");
    if (strcmp(element, "variable") == 0)
        answer_add_column(state->answer, text_of(find_attribute(names, values, "name")));
    else if (strcmp(element, "result") == 0)
        answer_add_row(state->answer);
    else if (strcmp(element, "binding") == 0)
        state->name = find_attribute(names, values, "name");
}

static void end_element(G_GNUC_UNUSED GMarkupParseContext *context, const char *element, void *data,
                        G_GNUC_UNUSED GError **error)
{
    XmlState *state = data;
    if (strcmp(element, "boolean") == 0) {
        answer_free(state->answer);
        state->answer = answer_new_boolean(strstr(state->text->str, "true") != NULL);
    } else if (g_strv_contains((const char *[]){"uri", "bnode", "literal", NULL}, element)) {
        state->is_valid &= set_binding(state->answer, state->name, element, (Text){state->text->str, state->text->len},
                                       state->language, state->datatype);
    }
}

static void add_text(G_GNUC_UNUSED GMarkupParseContext *context, const char *text, size_t length, void *data,
                     G_GNUC_UNUSED GError **error)
{
    g_string_append_len(((XmlState *)data)->text, text, (gssize)length);
}

Answer *read_xml_results(Text text)
{
    static const GMarkupParser parser = {.start_element = start_element, .end_element = end_element, .text = add_text};
    g_autoptr(GString) content = g_string_new(NULL);
    XmlState state = {.answer = answer_new(""), .text = content, .is_valid = true};
    g_autoptr(GMarkupParseContext) context =
        g_markup_parse_context_new(&parser, G_MARKUP_TREAT_CDATA_AS_TEXT, &state, NULL);
    if (!g_markup_parse_context_parse(context, text.data, (gssize)text.length, NULL) ||
        !g_markup_parse_context_end_parse(context, NULL) || !state.is_valid)
        g_clear_pointer(&state.answer, answer_free);
    return state.answer;
}

/* ---- JSON ---- */

static const char *string_member(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

static Answer *read_json_rows(const json_t *root)
{
    g_autoptr(Answer) answer = answer_new("");
    const json_t *names = json_object_get(json_object_get(root, "head"), "vars");
    const json_t *rows = json_object_get(json_object_get(root, "results"), "bindings");
    for (size_t i = 0; i < json_array_size(names); i++)
        answer_add_column(answer, text_of(json_string_value(json_array_get(names, i))));
    for (size_t i = 0; i < json_array_size(rows); i++) {
        answer_add_row(answer);
        for (guint column = 0; column < answer->names->len; column++) {
            const char *name = answer->names->pdata[column];
            const json_t *term = json_object_get(json_array_get(rows, i), name);
            if (term && !set_binding(answer, name, string_member(term, "type"), text_of(string_member(term, "value")),
                                     string_member(term, "xml:lang"), string_member(term, "datatype")))
                return NULL;
        }
    }
    return names && rows ? g_steal_pointer(&answer) : NULL;
}

Answer *read_json_results(Text text)
{
    json_t *root = json_loadb(text.data, text.length, JSON_REJECT_DUPLICATES, NULL);
    const json_t *boolean = json_object_get(root, "boolean");
    Answer *answer = json_is_boolean(boolean) ? answer_new_boolean(json_is_true(boolean)) : read_json_rows(root);
    json_decref(root);
    return answer;
}

/* ---- TSV and CSV ---- */

static bool read_tsv_field(Lexer *lexer, const Term **term)
{
    return lexer_peek(lexer, 0) == '\t' || lexer_peek(lexer, 0) == '\n' || read_interned(lexer, term);
}

static bool read_csv_field(Lexer *lexer, const Term **term)
{
    g_autoptr(GString) value = g_string_new(NULL);
    for (bool quoted = false; lexer->at < lexer->end && (quoted || !strchr(",\r\n", *lexer->at));) {
        if (lexer_accept(lexer, '"') && (!quoted || lexer_peek(lexer, 0) != '"'))
            quoted = !quoted;
        else
            g_string_append_c(value, *lexer->at++);
    }
    bool is_blank = g_str_has_prefix(value->str, "_:");
    *term = intern_term(&(Term){.kind = is_blank ? TERM_BLANK : TERM_STRING, .value = {value->str, value->len}});
    return true;
}

static bool accept_line_end(Lexer *lexer)
{
    lexer_accept(lexer, '\r');
    return lexer_accept(lexer, '\n');
}

static Answer *read_separated(Text text, char separator, bool (*read_field)(Lexer *, const Term **))
{
    g_autoptr(Arena) arena = arena_new();
    g_autoptr(Answer) answer = answer_new("");
    Lexer lexer = {.at = text.data, .end = text.data + text.length, .arena = arena};
    do {
        if (separator == '\t' && !lexer_accept(&lexer, '?'))
            return NULL;
        answer_add_column(answer, lexer_variable_name(&lexer));
    } while (lexer_accept(&lexer, separator));
    while (accept_line_end(&lexer)) {
        if (lexer.at == lexer.end)
            return g_steal_pointer(&answer);
        const Term **row = answer_add_row(answer);
        for (guint column = 0; column < answer->names->len; column++) {
            if ((column && !lexer_accept(&lexer, separator)) || !read_field(&lexer, &row[column]))
                return NULL;
        }
    }
    return NULL;
}

Answer *read_tsv_results(Text text)
{
    return read_separated(text, '\t', read_tsv_field);
}

Answer *read_csv_results(Text text)
{
    return read_separated(text, ',', read_csv_field);
}

/* ---- Result sets in RDF ---- */

static int solution_index(const Graph *graph, const Term *solution)
{
    const Term *index = graph_object(graph, solution, RS "index");
    return index ? (int)g_ascii_strtoll(index->value.data, NULL, 10) : 0;
}

static int compare_solutions(const void *a, const void *b, void *graph)
{
    return solution_index(graph, *(const Term *const *)a) - solution_index(graph, *(const Term *const *)b);
}

static Answer *read_result_set(const Graph *graph, const Term *set)
{
    Answer *answer = answer_new("");
    g_autoptr(GPtrArray) names = graph_objects(graph, set, RS "resultVariable");
    for (guint i = 0; i < names->len; i++)
        answer_add_column(answer, ((const Term *)names->pdata[i])->value);
    g_autoptr(GPtrArray) solutions = graph_objects(graph, set, RS "solution");
    g_ptr_array_sort_with_data(solutions, compare_solutions, (void *)graph);
    for (guint i = 0; i < solutions->len; i++) {
        const Term **row = answer_add_row(answer);
        g_autoptr(GPtrArray) bindings = graph_objects(graph, solutions->pdata[i], RS "binding");
        for (guint j = 0; j < bindings->len; j++) {
            int column = answer_find_column(answer, graph_object(graph, bindings->pdata[j], RS "variable")->value.data);
            g_assert_cmpint(column, >=, 0);
            row[column] = intern_term(graph_object(graph, bindings->pdata[j], RS "value"));
        }
    }
    return answer;
}

Answer *read_graph_results(const Graph *graph)
{
    Term type = term_iri(TEXT(RS "ResultSet"));
    g_autoptr(GPtrArray) sets = graph_subjects(graph, RDF_NAMESPACE "type", &type);
    if (sets->len == 0)
        return answer_of_graph(graph, false);
    const Term *boolean = graph_object(graph, sets->pdata[0], RS "boolean");
    return boolean ? answer_new_boolean(text_equal(boolean->value, TEXT("true")))
                   : read_result_set(graph, sets->pdata[0]);
}
