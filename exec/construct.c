/* Fills templates with each solution, for CONSTRUCT and for updates. Quads that are not RDF are left out. */
#include "exec/operators.h"
#include "exec/row_set.h"

typedef struct {
    Op base;
    const Batch *solutions; /* NULL when the next are due */
    uint32_t row;
    size_t quad;
    TermId first_blank; /* of the batch */
    RowSet seen;
    TermId cells[N_CONSTRUCT_COLUMNS][MAX_BATCH_ROWS];
    uint32_t rows[MAX_BATCH_ROWS];
} Construct;

static bool may_stand_at(TermKind kind, unsigned position)
{
    return kind == TERM_IRI || (kind == TERM_BLANK && position != PREDICATE) ||
           (kind != TERM_NONE && position == OBJECT);
}

static bool fill_quad(Construct *construct, const TemplateQuad *quad, uint32_t place)
{
    const Op *op = &construct->base;
    for (unsigned position = 0; position < N_POSITIONS; position++) {
        Slot slot = quad->at[position];
        TermId id = slot.constant;
        if (quad->blanks >> position & 1)
            id.bits =
                construct->first_blank.bits + (uint64_t)construct->row * op->plan->construct.n_blanks + slot.variable;
        else if (slot_is_variable(slot))
            id = batch_column(construct->solutions, slot.variable)[construct->row];
        bool is_default_graph = position == GRAPH && !slot_is_variable(slot) && !id.bits;
        if (!is_default_graph && !may_stand_at(term_table_kind(op->exec->terms, id), position))
            return false;
        construct->cells[position][place] = id;
    }
    construct->cells[CONSTRUCT_DELETES][place] = quad->deletes ? id_of_place(0) : ID_NONE;
    return true;
}

static uint32_t fill_quads(Construct *construct)
{
    const Plan *plan = construct->base.plan;
    uint32_t n = 0;
    for (; construct->row < construct->solutions->n_rows; construct->row++, construct->quad = 0)
        for (; construct->quad < plan->construct.n_quads; construct->quad++) {
            if (n == construct->base.exec->batch_rows)
                return n;
            n += fill_quad(construct, &plan->construct.quads[construct->quad], n);
        }
    construct->solutions = NULL;
    return n;
}

/* Lists in `rows` the quads to give. */
static bool drop_repeats(Construct *construct, uint32_t *n, GError **error)
{
    RowSet *seen = &construct->seen;
    rows_count_up(construct->rows, 0, *n);
    if (!construct->base.plan->construct.drops_repeats)
        return true;
    /* A repeated triple leaves the graph the same, so forgetting is better than failing. */
    if (4 * (seen->keys.size + seen->slots.size) > budget_left(seen->budget))
        row_set_clear(seen);
    const TermId *columns[] = {construct->cells[SUBJECT], construct->cells[PREDICATE], construct->cells[OBJECT]};
    return row_set_add_new(seen, columns, *n, construct->rows, n, error);
}

static const Batch *construct_next(Op *op, GError **error)
{
    Construct *construct = (Construct *)op;
    uint32_t n = 0;
    while (!n) {
        if (!construct->solutions) {
            const Batch *batch = op_next(op->input, error);
            if (!batch || !batch->n_rows)
                return batch;
            construct->solutions = batch;
            construct->row = 0;
            construct->first_blank =
                term_table_new_blanks(op->exec->terms, (uint64_t)batch->n_rows * op->plan->construct.n_blanks);
        }
        n = fill_quads(construct);
        if (!drop_repeats(construct, &n, error))
            return NULL;
    }
    TermId *columns[N_CONSTRUCT_COLUMNS];
    for (unsigned i = 0; i < N_CONSTRUCT_COLUMNS; i++)
        columns[i] = construct->cells[i];
    return op_pick(op, &(Batch){.layout = op->plan->possible, .column = columns}, construct->rows, n, error);
}

static void construct_free(Op *op)
{
    row_set_clear(&((Construct *)op)->seen);
}

/* It stands at the top of a plan, and so is never rewound. */
Op *construct_open(Exec *exec, Plan *plan, const Feeder *feeder)
{
    static const OpVtable VTABLE = {construct_next, NULL, construct_free};
    Construct *construct = op_new(sizeof(Construct), &VTABLE, exec, plan, feeder);
    row_set_init(&construct->seen, GRAPH, exec->budget, "CONSTRUCT");
    return &construct->base;
}
