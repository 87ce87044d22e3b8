/* The operations of SPARQL Update. All run within a change. */
#pragma once

#include "src/query.h"

/* Add to the statement's counts of inserted and deleted quads. */
bool update_insert(SaintQuery *statement, Quad *quads, size_t n_quads, GError **error);
bool update_delete(SaintQuery *statement, Quad *quads, size_t n_quads, GError **error);

/* INSERT DATA and DELETE DATA. */
bool update_data(SaintQuery *statement, const UpdateOperation *operation, GError **error);

/* DELETE and INSERT with a WHERE. */
bool update_modify(SaintQuery *statement, const UpdateOperation *operation, GError **error);

/* CLEAR, DROP, CREATE, ADD, MOVE and COPY. */
bool update_graphs(SaintQuery *statement, const UpdateOperation *operation, GError **error);
