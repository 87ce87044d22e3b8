/* Random graphs, and the indexes to build on them. */
#include "tests/support/random_sparql.h"
#include "tests/support/random_writer.h"

static void write_data_node(Writer *writer, int n_nodes, bool blanks)
{
    if (blanks && chance(writer, 12))
        put_any(writer, "_:x,_:y");
    else
        write_resource(writer, n_nodes);
}

void write_data_triple(Writer *writer, int n_nodes, bool blanks)
{
    write_data_node(writer, n_nodes, blanks);
    size_t start = writer->out->len;
    write_predicate(writer);
    const char *predicate = writer->out->str + start;
    if (g_str_has_prefix(predicate, "rdf:type"))
        put_any(writer, ":C,:C,:D,:n0");
    else if (chance(writer, g_str_has_prefix(predicate, ":v") ? 90 : 10))
        write_any_literal(writer);
    else
        write_data_node(writer, n_nodes, blanks);
}

/* Each predicate leads from one layer of nodes to the next, which gives the index something to prune. */
static void write_layered_triple(Writer *writer, int n_nodes)
{
    static const char *const predicates[N_PREDICATES] = {":p", ":q", ":r"};
    int layer = below(writer, N_PREDICATES), width = n_nodes / (N_PREDICATES + 1) + 1;
    put_node(writer, layer + (N_PREDICATES + 1) * below(writer, width));
    put(writer, predicates[layer]);
    put_node(writer, layer + 1 + (N_PREDICATES + 1) * below(writer, width));
}

char *random_data(GRand *random, int scale)
{
    Writer writer = {.random = random, .out = g_string_new(NULL)};
    int n_nodes = scale * (3 + below(&writer, 8));
    int layered_percent = chance(&writer, 35) ? 70 : 0;
    int named_percent = chance(&writer, 70) ? 40 : 0;
    bool blanks = chance(&writer, 40);
    for (int left = scale * (8 + below(&writer, 50)); left > 0; left--) {
        size_t start = writer.out->len;
        if (chance(&writer, layered_percent))
            write_layered_triple(&writer, n_nodes);
        else
            write_data_triple(&writer, n_nodes, blanks);
        g_autofree char *triple = g_strdup(writer.out->str + start);
        g_string_truncate(writer.out, start);
        do {
            if (chance(&writer, named_percent))
                g_string_append_printf(writer.out, "GRAPH :g%d { %s}\n", 1 + below(&writer, 2), triple);
            else
                g_string_append_printf(writer.out, "%s.\n", triple);
        } while (chance(&writer, named_percent));
    }
    return finish_text(&writer);
}

const char *random_index_options(GRand *random)
{
    static const char *const options[] = {
        "",
        "",
        "labels=none depth=1",
        "labels=none depth=2",
        "labels=none depth=full",
        "labels=predicate depth=1",
        "labels=predicate depth=full",
        "labels=class depth=2",
        "labels=class depth=2 max-blocks=6",
        "labels=none depth=3 max-blocks=3",
    };
    return options[g_rand_int_range(random, 0, G_N_ELEMENTS(options))];
}

guint64 random_graph_count(guint64 usual)
{
    const char *given = g_getenv("SAINT_GRAPHS");
    return given ? g_ascii_strtoull(given, NULL, 10) : usual;
}
