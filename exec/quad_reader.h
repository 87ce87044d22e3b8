/* A cursor that leaves out the quads which an Access does not want. */
#pragma once

#include "exec/op.h"

typedef struct {
    const Access *access;
    const Exec *exec;
    Cursor *cursor;
    const Ranges *ranges[N_POSITIONS]; /* by column */
    uint8_t same_as[N_POSITIONS];      /* the first column with the same variable */
    bool filters;
    Key last_triple; /* when graphs are merged: the one kept last */
    Buffer kept;

    /* The result of a seek or step, in the sequence of the order. */
    const TermId *column[N_POSITIONS];
    uint32_t n_quads; /* may be 0 before the end */
    bool ended;
    Key reached; /* the last quad that was read, kept or not */
} QuadReader;

void quad_reader_init(QuadReader *reader, const Exec *exec, const Access *access);
void quad_reader_clear(QuadReader *reader);

/* As cursor_seek() and cursor_next(). Columns before `access->n_fixed` are the caller's to check. */
bool quad_reader_seek(QuadReader *reader, const Key *low, const Key *high, GError **error);
bool quad_reader_next(QuadReader *reader, GError **error);

/* Call it before going back: a triple that was kept once is otherwise taken for a repeat. */
static inline void quad_reader_forget(QuadReader *reader)
{
    reader->last_triple = (Key){0};
}

/* The first column that holds `variable`, or NOT_FOUND. */
uint32_t access_column_of(const Access *access, Variable variable);

static inline Slot access_slot(const Access *access, unsigned column)
{
    return access->pattern.at[ORDER_POSITIONS[access->order][column]];
}
