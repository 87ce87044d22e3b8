/* Hides variables. Readers take columns by name, so batches pass as they are. */
#include "exec/operators.h"

static const Batch *project_next(Op *op, GError **error)
{
    return op_next(op->input, error);
}

Op *project_open(Exec *exec, Plan *plan, const Feeder *feeder)
{
    static const OpVtable VTABLE = {project_next, NULL, NULL};
    return op_new(sizeof(Op), &VTABLE, exec, plan, feeder);
}
