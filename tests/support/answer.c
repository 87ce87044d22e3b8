#include "tests/support/answer.h"

#include "rdf/value.h"

Answer *answer_new(const char *names)
{
    Answer *answer = g_new(Answer, 1);
    *answer = (Answer){g_ptr_array_new_with_free_func(g_free), g_ptr_array_new_with_free_func(g_free),
                       g_array_new(FALSE, TRUE, sizeof(size_t)), 0, UINT64_MAX};
    g_auto(GStrv) split = g_strsplit(names, " ", -1);
    for (char **name = split; *name; name++)
        answer_add_column(answer, text_of(*name));
    return answer;
}

void answer_free(Answer *answer)
{
    if (!answer)
        return;
    g_ptr_array_unref(answer->names);
    g_ptr_array_unref(answer->rows);
    g_array_unref(answer->ranks);
    g_free(answer);
}

Answer *answer_new_boolean(bool value)
{
    Answer *answer = answer_new("boolean");
    answer_add_row(answer)[0] = intern_literal(value ? TEXT("true") : TEXT("false"), NULL, XSD_NAMESPACE "boolean");
    return answer;
}

void answer_add_column(Answer *answer, Text name)
{
    g_ptr_array_add(answer->names, g_strndup(name.data, name.length));
}

int answer_find_column(const Answer *answer, const char *name)
{
    guint column;
    return g_ptr_array_find_with_equal_func(answer->names, name, g_str_equal, &column) ? (int)column : -1;
}

const Term **answer_add_row(Answer *answer)
{
    const Term **row = g_new0(const Term *, answer->names->len + 1);
    g_ptr_array_add(answer->rows, row);
    g_array_set_size(answer->ranks, answer->rows->len);
    return row;
}

Answer *answer_of_graph(const Graph *graph, bool as_quads)
{
    Answer *answer = answer_new(as_quads ? "s p o g" : "s p o");
    for (guint i = 0; i < graph->statements->len; i++) {
        const Term **row = answer_add_row(answer);
        for (guint position = 0; position < answer->names->len; position++)
            row[position] = intern_term(&graph_at(graph, i)->at[position]);
    }
    answer_drop_repeats(answer);
    return answer;
}

void answer_fix_order(Answer *answer)
{
    for (guint row = 0; row < answer->rows->len; row++)
        g_array_index(answer->ranks, size_t, row) = row;
}

static GHashTable *new_bytes_table(void)
{
    return g_hash_table_new_full(g_bytes_hash, g_bytes_equal, (GDestroyNotify)g_bytes_unref, NULL);
}

void answer_drop_repeats(Answer *answer)
{
    g_autoptr(GHashTable) seen = new_bytes_table();
    for (guint row = 0; row < answer->rows->len;) {
        if (g_hash_table_add(seen, g_bytes_new(answer_row(answer, row), answer->names->len * sizeof(Term *)))) {
            row++;
        } else {
            g_ptr_array_remove_index(answer->rows, row);
            g_array_remove_index(answer->ranks, row);
        }
    }
}

/* ---- Comparing ---- */

/* The cell of `answer` in the column that `order` has at `column`. */
static const Term *comparable_cell(const Answer *answer, size_t row, const Answer *order, guint column,
                                   MatchFlags flags)
{
    const Term *term = answer_row(answer, row)[answer_find_column(answer, order->names->pdata[column])];
    if (!term || !(flags & MATCH_NUMBERS_BY_VALUE))
        return term;
    Value value = value_of_term(term);
    if (!value_is_number(&value) || value.is_big)
        return term;
    char buffer[VALUE_SPELLING_SIZE];
    value.term = (Term){.kind = TERM_NONE};
    return intern_literal(value_spell(&value, buffer).value, NULL, term->suffix.data);
}

/* Sets `*has_blanks` if it has left out any labels. */
static GBytes *row_key(const Answer *answer, size_t row, size_t rank, const Answer *order, MatchFlags flags,
                       bool *has_blanks)
{
    size_t n_columns = order->names->len;
    uintptr_t *key = g_new(uintptr_t, n_columns + 1);
    key[n_columns] = rank;
    for (guint column = 0; column < n_columns; column++) {
        const Term *term = comparable_cell(answer, row, order, column, flags);
        bool is_renamed = term && term->kind == TERM_BLANK && flags & MATCH_RENAMED_BLANKS;
        key[column] = is_renamed ? TERM_BLANK : (uintptr_t)term;
        *has_blanks |= is_renamed;
    }
    return g_bytes_new_take(key, (n_columns + 1) * sizeof *key);
}

/* Each row becomes a blank node with an edge to each of its cells. */
static Graph *rows_as_graph(const Answer *answer, const Answer *order, MatchFlags flags)
{
    Graph *graph = graph_new();
    for (guint row = 0; row < answer->rows->len; row++) {
        g_autofree char *label = g_strdup_printf("row %u", row);
        for (guint column = 0; column < order->names->len; column++) {
            const Term *cell = comparable_cell(answer, row, order, column, flags);
            Term subject = {.kind = TERM_BLANK, .value = text_of(label)};
            if (cell)
                graph_add(graph, &(Statement){{subject, term_iri(text_of(order->names->pdata[column])), *cell}});
        }
    }
    return graph;
}

static bool same_columns(const Answer *a, const Answer *b)
{
    for (guint column = 0; column < a->names->len; column++) {
        if (answer_find_column(b, a->names->pdata[column]) < 0)
            return false;
    }
    return a->names->len == b->names->len;
}

bool answer_matches(const Answer *expected, const Answer *found, MatchFlags flags)
{
    uint64_t start = MIN(expected->offset, expected->rows->len);
    if (!same_columns(expected, found) || found->rows->len != MIN(expected->limit, expected->rows->len - start))
        return false;
    const size_t *ranks = (const void *)expected->ranks->data;
    bool has_blanks = false;
    g_autoptr(GHashTable) unused = new_bytes_table();
    for (guint row = 0; row < expected->rows->len; row++) {
        GBytes *key = row_key(expected, row, ranks[row], expected, flags, &has_blanks);
        g_hash_table_insert(unused, key, GSIZE_TO_POINTER(GPOINTER_TO_SIZE(g_hash_table_lookup(unused, key)) + 1));
    }
    for (guint row = 0; row < found->rows->len; row++) {
        GBytes *key = row_key(found, row, ranks[start + row], expected, flags, &has_blanks);
        size_t count = GPOINTER_TO_SIZE(g_hash_table_lookup(unused, key));
        g_hash_table_insert(unused, key, GSIZE_TO_POINTER(count - 1));
        if (count == 0)
            return false;
    }
    if (!has_blanks || found->rows->len < expected->rows->len)
        return true;
    g_autoptr(Graph) first = rows_as_graph(expected, expected, flags), second = rows_as_graph(found, expected, flags);
    return graph_isomorphic(first, second);
}

/* ---- Text ---- */

char *answer_to_text(const Answer *answer)
{
    GString *text = g_string_new(answer->names->len ? "" : "-");
    for (guint column = 0; column < answer->names->len; column++)
        g_string_append_printf(text, "%s?%s", column ? " " : "", (const char *)answer->names->pdata[column]);
    for (guint row = 0; row < answer->rows->len; row++) {
        g_string_append(text, answer->names->len ? "\n" : "\n-");
        for (guint column = 0; column < answer->names->len; column++)
            g_string_append_printf(text, "%s%s", column ? " " : "", interned_text(answer_row(answer, row)[column]));
    }
    return g_string_free(text, FALSE);
}

static bool read_rows(Lexer *lexer, Answer *answer)
{
    while (lexer->at < lexer->end) {
        const Term **row = answer_add_row(answer);
        if (answer->names->len == 0 && !lexer_accept(lexer, '-'))
            return false;
        for (guint column = 0; lexer_skip_space(lexer), column < answer->names->len; column++) {
            if (!read_interned(lexer, &row[column]))
                return false;
        }
    }
    return true;
}

Answer *answer_from_text(const char *text)
{
    g_autoptr(Arena) arena = arena_new();
    Answer *answer = answer_new("");
    Lexer lexer = {.at = text, .end = text + strlen(text), .arena = arena};
    for (lexer_accept(&lexer, '-'); lexer_skip_space(&lexer), lexer_accept(&lexer, '?');)
        answer_add_column(answer, lexer_variable_name(&lexer));
    if (read_rows(&lexer, answer))
        return answer;
    answer_free(answer);
    return NULL;
}
