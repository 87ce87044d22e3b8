/* The block graph in the DOT language. Every block is drawn. Edges grow with the square of the blocks, so a large graph
 * shows only some from each block: first those where a term changes its position, and those to large blocks. */
#include "simindex/block_edges.h"
#include "src/report.h"

enum { MAX_DRAWN_EDGES = 600 };

typedef struct {
    const Report *report;
    const uint32_t *by_size;
    uint16_t *equalities;
    uint64_t n_left_out;
} Drawing;

static bool write_node(const Report *report, uint32_t block, GError **error)
{
    static const char *const PREFIXES[] = {"s: ", "p: ", "o: "};
    g_autoptr(GString) label = g_string_new(NULL);
    for (uint32_t position = 0; position < N_TRIPLE_POSITIONS; position++) {
        if (!describe_position(report, block, position, g_string_append(label, PREFIXES[position]), error))
            return false;
        g_string_append(label, "\\l");
    }
    uint64_t size = report->graph->blocks[block].size;
    sink_printf(report->sink, "  b%u [label=\"block %u: %s triple%s\\n%s\"];\n", block, block, grouped(size).text,
                size == 1 ? "" : "s", label->str);
    return true;
}

/* Each equality is seen from both of its blocks. It is drawn from the one with the later position, so that arrows lead
 * from objects to subjects, or else from the one with the lower number. */
static uint32_t drawn_from(uint32_t equalities, uint32_t from, uint32_t to)
{
    uint32_t drawn = 0;
    for (uint32_t i = 0; i < N_TRIPLE_POSITIONS; i++)
        for (uint32_t j = 0; j <= i; j++)
            if (j < i || from < to)
                drawn |= 1U << link_role(i, j);
    return equalities & drawn;
}

static void write_edge(Sink *sink, uint32_t from, uint32_t to, uint32_t equalities, bool crosses)
{
    static const char LETTERS[] = "spo";
    sink_printf(sink, "  b%u -> b%u [label=\"", from, to);
    for (uint32_t role = 0; role < N_LINK_ROLES; role++)
        if (equalities >> role & 1)
            sink_printf(sink, "%s%c=%c", equalities & ((1U << role) - 1) ? " " : "", LETTERS[role / N_TRIPLE_POSITIONS],
                        LETTERS[role % N_TRIPLE_POSITIONS]);
    sink_printf(sink, "\"%s];\n", crosses ? "" : ", style=dashed, dir=none, constraint=false");
}

static void write_edges(Drawing *drawing, uint32_t from)
{
    const BlockGraph *graph = drawing->report->graph;
    uint32_t n_blocks = graph->totals.n_blocks;
    uint32_t n_allowed = MAX(1, MAX_DRAWN_EDGES / n_blocks);
    block_graph_edges_of(graph, (BlockId){from}, drawing->equalities);
    for (int crossing = 1; crossing >= 0; crossing--) {
        for (uint32_t rank = 0; rank < n_blocks; rank++) {
            uint32_t to = drawing->by_size[rank];
            uint32_t equalities = drawing->equalities[to] ? drawn_from(drawing->equalities[to], from, to) : 0;
            if (!equalities || (drawn_from(equalities, from, from) != 0) != crossing)
                continue;
            if (n_allowed == 0) {
                drawing->n_left_out++;
            } else {
                write_edge(drawing->report->sink, from, to, equalities, crossing);
                n_allowed--;
            }
        }
    }
}

bool report_graphviz(Report *report, GError **error)
{
    if (!report_survey(report, error))
        return false;
    uint32_t n_blocks = report->graph->totals.n_blocks;
    g_autofree uint32_t *by_size = blocks_by_size(report->graph);
    g_autofree uint16_t *equalities = g_new(uint16_t, n_blocks);
    Drawing drawing = {report, by_size, equalities, 0};
    sink_text(report->sink, TEXT("digraph blocks {\n"
                                 "  rankdir=LR;\n"
                                 "  node [shape=box, style=rounded, fontname=Helvetica, fontsize=10];\n"
                                 "  edge [fontname=Helvetica, fontsize=9, color=gray40];\n"));
    for (uint32_t block = 0; block < n_blocks; block++) {
        if (!budget_check(report->budget, error) || !write_node(report, block, error))
            return false;
        write_edges(&drawing, block);
    }
    if (drawing.n_left_out)
        sink_printf(report->sink, "  label=\"edges left out: %s\";\n", grouped(drawing.n_left_out).text);
    sink_text(report->sink, TEXT("}\n"));
    return true;
}
