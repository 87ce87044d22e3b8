/* Describes shapes and blocks by the classes and predicates of their terms. */
#include "simindex/tally.h"
#include "src/report.h"

#include <stdlib.h>

enum {
    MAX_COUNTED_PAIRS = 1 << 17, /* of a shape and a class */
    CLASS_SHARE = 4,             /* a class names a shape if at least one in so many of its terms has it */
    SERIAL_BITS = 40,
    MAX_NAMES = 3,
};

static bool count_classes(const Report *report, Tally *counts, GError **error)
{
    g_autoptr(Cursor) cursor = cursor_open(report->store, ORDER_PSOG, false);
    const Key low = {{report->rdf_type, ID_NONE, ID_NONE, ID_NONE}};
    const Key high = {{report->rdf_type, ID_MAX, ID_MAX, ID_MAX}};
    const QuadBatch *batch = cursor_seek(cursor, &low, &high, error);
    for (; batch && batch->n_quads; batch = cursor_next(cursor, error)) {
        for (uint32_t row = 0; row < batch->n_quads; row++) {
            uint64_t shape = shape_of_id(report->graph, batch->column[1][row]);
            TermId class = batch->column[2][row];
            if (shape != NO_SHAPE && id_kind(class) == ID_IRI && id_payload(class) >> SERIAL_BITS == 0 &&
                !tally_add(counts, shape << SERIAL_BITS | id_payload(class), 1, error))
                return false;
        }
        if (!budget_check(report->budget, error))
            return false;
    }
    return batch != NULL;
}

bool report_survey(Report *report, GError **error)
{
    const BlockGraph *graph = report->graph;
    report->classes = g_new0(ShapeClasses, graph->totals.n_shapes);
    Term rdf_type = term_iri(TEXT(RDF_NAMESPACE "type"));
    g_auto(Tally) counts = {.budget = report->budget, .limit = MAX_COUNTED_PAIRS};
    if (!dictionary_find(report->store, &rdf_type, &report->rdf_type, error) || !count_classes(report, &counts, error))
        return false;
    const TallyEntry *ranked = tally_ranked(&counts);
    for (uint32_t i = 0; i < counts.n_keys; i++) {
        uint32_t shape = (uint32_t)(ranked[i].key >> SERIAL_BITS);
        TermId *classes = report->classes[shape].at;
        int place = 0;
        while (place < MAX_SHAPE_CLASSES && classes[place].bits)
            place++;
        bool is_common =
            shape_is_fresh(graph, shape) || (uint64_t)ranked[i].value * CLASS_SHARE >= graph->shapes[shape].n_terms;
        if (place < MAX_SHAPE_CLASSES && is_common)
            classes[place] = id_make(ID_IRI, ranked[i].key & ((UINT64_C(1) << SERIAL_BITS) - 1));
    }
    return true;
}

Text local_name(Text iri)
{
    size_t start = iri.length ? iri.length - 1 : 0; /* a separator at the very end is part of the name */
    while (start > 0 && !strchr("#/:", iri.data[start - 1]))
        start--;
    return (Text){iri.data + start, iri.length - start};
}

static bool append_name(const Report *report, TermId iri, GString *words, GError **error)
{
    Term term;
    if (!term_reader_get(report->terms, iri, &term, error))
        return false;
    Text name = local_name(term.value);
    g_string_append_len(words, name.data, (gssize)name.length);
    term_reader_release(report->terms);
    return true;
}

bool describe_classes(const Report *report, const ShapeClasses *classes, const char *separator, GString *words,
                      GError **error)
{
    for (int i = 0; i < MAX_SHAPE_CLASSES && classes->at[i].bits; i++)
        if (!append_name(report, classes->at[i], g_string_append(words, i ? separator : ""), error))
            return false;
    return true;
}

/* Predicates and classes are worth naming one by one. */
static bool describe_shape(const Report *report, uint32_t shape, bool by_name, GString *words, GError **error)
{
    const BlockGraph *graph = report->graph;
    IdKind kind = id_kind(graph->shapes[shape].first);
    uint32_t n_terms = graph->shapes[shape].n_terms;
    if (kind == ID_IRI && by_name && !shape_is_fresh(graph, shape) && n_terms <= MAX_NAMES) {
        for (uint32_t n_left = n_terms; n_left > 0; n_left--)
            if (!append_name(report, (TermId){shape_range(graph, shape).last.bits - (n_left - 1)},
                             g_string_append(words, n_left < n_terms ? ", " : ""), error))
                return false;
        return true;
    }
    if (report->classes[shape].at[0].bits)
        return describe_classes(report, &report->classes[shape], "+", words, error);
    g_string_append(words, kind == ID_IRI ? "IRIs" : kind == ID_BLANK ? "blank nodes" : "literals");
    return true;
}

static int compare_counts(const void *first, const void *second)
{
    const Entry *a = first;
    const Entry *b = second;
    if (a->count != b->count)
        return a->count > b->count ? -1 : 1;
    return (a->item > b->item) - (a->item < b->item);
}

static bool names_classes(const Report *report, uint32_t block)
{
    EntryList predicates = nodes_of_block(&report->graph->terms, block, PREDICATE);
    return predicates.length == 1 && predicates.entries[0].item == shape_of_id(report->graph, report->rdf_type);
}

bool describe_position(const Report *report, uint32_t block, uint32_t position, GString *words, GError **error)
{
    EntryList list = nodes_of_block(&report->graph->terms, block, position);
    if (list.length == 0) {
        g_string_append(words, "nothing");
        return true;
    }
    g_autofree Entry *shapes = g_memdup2(list.entries, list.length * sizeof(Entry));
    qsort(shapes, list.length, sizeof(Entry), compare_counts);
    bool by_name = position == PREDICATE || (position == OBJECT && names_classes(report, block));
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GString) name = g_string_new(NULL);
    for (uint32_t i = 0; i < list.length && names->len <= MAX_NAMES; i++) {
        if (!describe_shape(report, shapes[i].item, by_name, g_string_truncate(name, 0), error))
            return false;
        if (g_ptr_array_find_with_equal_func(names, name->str, g_str_equal, NULL))
            continue;
        g_string_append_printf(words, "%s%s", names->len ? ", " : "", names->len < MAX_NAMES ? name->str : "...");
        g_ptr_array_add(names, g_strdup(name->str));
    }
    return true;
}

uint32_t *blocks_by_size(const BlockGraph *graph)
{
    uint32_t n_blocks = graph->totals.n_blocks;
    g_autofree Entry *sizes = g_new(Entry, n_blocks + 1);
    for (uint32_t block = 0; block < n_blocks; block++)
        sizes[block] = (Entry){block, (uint32_t)MIN(graph->blocks[block].size, UINT32_MAX)};
    qsort(sizes, n_blocks, sizeof(Entry), compare_counts);
    uint32_t *blocks = g_new0(uint32_t, n_blocks + 1);
    for (uint32_t i = 0; i < n_blocks; i++)
        blocks[i] = sizes[i].item;
    return blocks;
}

Grouped grouped(uint64_t number)
{
    char digits[sizeof(Grouped)];
    int n_digits = g_snprintf(digits, sizeof digits, "%" G_GUINT64_FORMAT, number);
    Grouped result = {0};
    for (int i = 0, length = 0; i < n_digits; i++) {
        if (i > 0 && (n_digits - i) % 3 == 0)
            result.text[length++] = ',';
        result.text[length++] = digits[i];
    }
    return result;
}
