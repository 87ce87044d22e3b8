#include "planner/explain.h"

#include "base/bitset.h"
#include "planner/describe.h"
#include "rdf/writer.h"
#include "simindex/block_graph.h"

#include <inttypes.h>
#include <math.h>

/* M1 can have a hundred thousand branches. */
enum { MAX_BRANCHES_SHOWN = 50 };

static const char *const STRATEGY_NAMES[] = {"none", "m1", "m2", "m3"};

static bool reads_quads(const Plan *plan)
{
    return plan->kind == PLAN_SCAN || plan->kind == PLAN_LOOKUP;
}

static uint32_t count_blocks(const Explanation *explanation)
{
    return block_graph_totals(explanation->request->index)->n_blocks;
}

static size_t count_kept(const Explanation *explanation, const Access *access)
{
    return access->block ? 1 : bitset_count(access->blocks_kept, count_blocks(explanation));
}

static bool uses_vectors(const Explanation *explanation, const Access *access)
{
    bool by_term = access->order == ORDER_SPOG || access->order == ORDER_OSPG;
    return explanation->vectors && access->order <= ORDER_OSPG && !access->blocks && !access->block &&
           access->n_fixed >= (by_term ? 1 : 2);
}

static bool scans_ranges(const Access *access)
{
    return access->n_fixed < GRAPH && access->ranges[ORDER_POSITIONS[access->order][access->n_fixed]];
}

static uint64_t estimated_rows(const Plan *plan)
{
    return (uint64_t)fmin(ceil(plan->rows), 1e18);
}

/* With no floating point, so that the locale has no say. */
static void write_milliseconds(Sink *sink, int64_t microseconds)
{
    sink_printf(sink, "%" PRId64 ".%03" PRId64, microseconds / 1000, microseconds % 1000);
}

/* The input comes first, unless it is only the row that a union starts from. NULL past the last. */
static const Plan *child(const Plan *plan, uint32_t index)
{
    uint32_t n_inputs = plan->input && !(plan->kind == PLAN_UNION && plan_is_unit(plan->input));
    return index < n_inputs                                               ? plan->input
           : index - n_inputs < MIN(plan->n_branches, MAX_BRANCHES_SHOWN) ? plan->branches[index - n_inputs]
                                                                          : NULL;
}

static void write_access(Sink *sink, const Explanation *explanation, const Plan *plan)
{
    const Access *access = &plan->access;
    sink_printf(sink, "%s%s%s, ", ORDER_NAMES[access->order],
                plan->kind == PLAN_SCAN && scans_ranges(access) ? " range scan" : "",
                uses_vectors(explanation, access) ? " with vectors" : "");
    if (access->blocks_kept)
        sink_printf(sink, "%zu of %" PRIu32 " blocks kept%s, ", count_kept(explanation, access),
                    count_blocks(explanation), access->uses_index ? "" : " (not worth testing)");
}

static void write_text(Sink *sink, const Explanation *explanation, const Plan *plan, uint32_t level)
{
    g_autoptr(GString) detail = g_string_new(NULL);
    describe_detail(detail, explanation->request, plan);
    int indent = 2 * (int)level;
    sink_printf(sink, "%*s%s%s%s  [", indent, "", describe_kind(plan), detail->len ? " " : "", detail->str);
    if (reads_quads(plan))
        write_access(sink, explanation, plan);
    sink_printf(sink, "estimated rows %" PRIu64, estimated_rows(plan));
    if (explanation->measured) {
        sink_printf(sink, "; actual rows %" PRIu64 ", pages %" PRIu64 ", ", plan->actual.rows, plan->actual.pages);
        write_milliseconds(sink, plan->actual.microseconds);
        sink_text(sink, TEXT(" ms"));
    }
    sink_text(sink, TEXT("]\n"));
    if (plan->note)
        sink_printf(sink, "%*s  # %s\n", indent, "", plan->note);
    for (uint32_t i = 0; child(plan, i); i++)
        write_text(sink, explanation, child(plan, i), level + 1);
    if (plan->n_branches > MAX_BRANCHES_SHOWN)
        sink_printf(sink, "%*s  and %" PRIu32 " more branches\n", indent, "", plan->n_branches - MAX_BRANCHES_SHOWN);
}

void explain_as_text(Sink *sink, const Explanation *explanation, const Plan *root)
{
    sink_printf(sink, "strategy %s\n", STRATEGY_NAMES[explanation->request->strategy]);
    write_text(sink, explanation, root, 0);
}

/* The escapes of N-Triples are those of JSON too. */
static void write_member(Sink *sink, const char *name, const char *value)
{
    sink_printf(sink, ",\"%s\":", name);
    write_quoted(sink, text_of(value));
}

static void write_blocks_json(Sink *sink, const Explanation *explanation, const Access *access)
{
    uint32_t n_blocks = count_blocks(explanation);
    sink_printf(sink, ",\"blocks_kept\":%zu,\"blocks_total\":%" PRIu32 ",\"blocks\":[", count_kept(explanation, access),
                n_blocks);
    const char *separator = "";
    BITSET_FOR_EACH(block, access->blocks_kept, n_blocks)
    {
        if (access->block && access->block->index != block)
            continue;
        sink_printf(sink, "%s%zu", separator, block);
        separator = ",";
    }
    sink_byte(sink, ']');
}

static void write_json(Sink *sink, const Explanation *explanation, const Plan *plan)
{
    g_autoptr(GString) detail = g_string_new(NULL);
    describe_detail(detail, explanation->request, plan);
    sink_printf(sink, "{\"operator\":\"%s\",\"estimated_rows\":%" PRIu64, describe_kind(plan), estimated_rows(plan));
    if (reads_quads(plan)) {
        write_member(sink, "pattern", detail->str);
        write_member(sink, "order", ORDER_NAMES[plan->access.order]);
        if (plan->access.blocks_kept)
            write_blocks_json(sink, explanation, &plan->access);
    }
    if (plan->note)
        g_string_append_printf(detail, detail->len ? " (%s)" : "%s", plan->note);
    write_member(sink, "detail", detail->str);
    if (explanation->measured) {
        sink_printf(sink, ",\"rows\":%" PRIu64 ",\"page_reads\":%" PRIu64 ",\"ms\":", plan->actual.rows,
                    plan->actual.pages);
        write_milliseconds(sink, plan->actual.microseconds);
    }
    sink_text(sink, TEXT(",\"children\":["));
    for (uint32_t i = 0; child(plan, i); i++) {
        sink_text(sink, i ? TEXT(",") : TEXT(""));
        write_json(sink, explanation, child(plan, i));
    }
    sink_text(sink, TEXT("]}"));
}

void explain_as_json(Sink *sink, const Explanation *explanation, const Plan *root)
{
    sink_printf(sink, "{\"strategy\":\"%s\",\"plan\":", STRATEGY_NAMES[explanation->request->strategy]);
    write_json(sink, explanation, root);
    sink_text(sink, TEXT("}\n"));
}
