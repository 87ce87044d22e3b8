#include "tests/support/naive_update.h"

enum { QUAD_SIZE = N_POSITIONS * sizeof(Term *) };

void naive_note_graphs(Answer *quads)
{
    for (guint row = quads->rows->len; row-- > 0;) {
        const Term *name = answer_row(quads, row)[GRAPH];
        if (name)
            answer_add_row(quads)[GRAPH] = name;
    }
    answer_drop_repeats(quads);
}

static void remove_row(Answer *quads, guint row)
{
    g_ptr_array_remove_index(quads->rows, row);
    g_array_remove_index(quads->ranks, row);
}

static gboolean same_quad(const void *a, const void *b)
{
    return memcmp(a, b, QUAD_SIZE) == 0;
}

static bool modify(Answer *quads, const UpdateOperation *operation)
{
    NaiveVerdict verdict = NAIVE_ANSWERED;
    g_autoptr(Answer) solutions =
        operation->where ? naive_answer(operation->where, quads, false, &verdict) : answer_from_text("-\n-");
    if (verdict != NAIVE_ANSWERED)
        return false;
    g_autoptr(Answer) deleted = answer_new("s p o g");
    naive_instantiate(operation->where, &operation->deleted, solutions, deleted);
    for (guint i = 0, row; i < deleted->rows->len; i++) {
        if (g_ptr_array_find_with_equal_func(quads->rows, answer_row(deleted, i), same_quad, &row))
            remove_row(quads, row);
    }
    naive_instantiate(operation->where, &operation->inserted, solutions, quads);
    return true;
}

static bool is_target(GraphTarget target, const Term *graph)
{
    return target.kind == TARGET_ALL ||
           (target.kind == TARGET_NAMED ? graph != NULL : graph == intern_term(target.iri));
}

static void clear(Answer *quads, GraphTarget target, bool drops)
{
    for (guint row = quads->rows->len; row-- > 0;) {
        const Term **quad = answer_row(quads, row);
        if (is_target(target, quad[GRAPH]) && (drops || quad[SUBJECT]))
            remove_row(quads, row);
    }
}

static void create(Answer *quads, GraphTarget target)
{
    if (target.iri)
        answer_add_row(quads)[GRAPH] = intern_term(target.iri);
}

static void transfer(Answer *quads, const UpdateOperation *operation)
{
    const Term *source = intern_term(operation->source.iri), *target = intern_term(operation->target.iri);
    const Term *marker[N_POSITIONS] = {[GRAPH] = source};
    if (source == target || (source && !g_ptr_array_find_with_equal_func(quads->rows, marker, same_quad, NULL)))
        return;
    if (operation->kind != UPDATE_ADD)
        clear(quads, operation->target, true);
    create(quads, operation->target);
    for (guint row = quads->rows->len; row-- > 0;) {
        const Term **quad = answer_row(quads, row);
        if (quad[SUBJECT] && quad[GRAPH] == source) {
            const Term **copy = memcpy(answer_add_row(quads), quad, QUAD_SIZE);
            copy[GRAPH] = target;
        }
    }
    if (operation->kind == UPDATE_MOVE)
        clear(quads, operation->source, true);
}

bool naive_update(Answer *quads, const UpdateOperation *operation)
{
    g_assert(operation->kind != UPDATE_LOAD);
    if (operation->kind == UPDATE_CLEAR || operation->kind == UPDATE_DROP)
        clear(quads, operation->target, operation->kind == UPDATE_DROP);
    else if (operation->kind == UPDATE_CREATE)
        create(quads, operation->target);
    else if (operation->kind == UPDATE_ADD || operation->kind == UPDATE_COPY || operation->kind == UPDATE_MOVE)
        transfer(quads, operation);
    else if (!modify(quads, operation))
        return false;
    naive_note_graphs(quads);
    return true;
}
