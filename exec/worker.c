#include "exec/worker.h"

#include "exec/evaluation.h"

/* The input of a stage's lowest operator: the pieces of the current task. */
typedef struct {
    Op base;
    Plan plan; /* has nothing but the columns */
    const Piece *piece;
    uint32_t n_given; /* of that piece */
    bool has_ended;
} Intake;

typedef struct {
    Op *top;        /* NULL until the first task */
    Intake *intake; /* belongs to `top`; NULL in the first stage */
} Station;

struct Worker {
    Exec exec;
    const Conveyor *conveyor;
    GArray *stations; /* of Station, by stage */
};

static const Batch *intake_next(Op *op, G_GNUC_UNUSED GError **error)
{
    Intake *intake = (Intake *)op;
    if (intake->piece && intake->n_given == intake->piece->table.rows.n_rows) {
        intake->piece = intake->piece->next;
        intake->n_given = 0;
    }
    intake->has_ended = !intake->piece;
    return intake->has_ended ? &NO_MORE_ROWS : op_lend_next(op, &intake->piece->table.rows, &intake->n_given);
}

static Intake *intake_open(Exec *exec, Vars columns)
{
    static const OpVtable VTABLE = {intake_next, NULL, NULL};
    Intake *intake = op_new(sizeof(Intake), &VTABLE, exec, &(Plan){.columns = columns}, NULL);
    intake->plan.columns = columns;
    intake->base.plan = &intake->plan;
    return intake;
}

static void clear_station(void *pointer)
{
    op_free(((Station *)pointer)->top);
}

Worker *worker_new(Exec *exec, Store *store, const Conveyor *conveyor, const atomic_bool *is_stopped)
{
    Worker *worker = g_new(Worker, 1);
    worker->exec = (Exec){.store = store,
                          .terms = term_table_new(store, exec->budget),
                          .budget = exec->budget,
                          .base = exec->base,
                          .n_variables = exec->n_variables,
                          .batch_rows = exec->batch_rows,
                          .n_threads = 1,
                          .profiles = exec->profiles,
                          .is_staged = true,
                          .is_stopped = is_stopped,
                          .evaluator = evaluator_fork(exec_evaluator(exec))};
    worker->conveyor = conveyor;
    worker->stations = g_array_new(false, true, sizeof(Station));
    g_array_set_clear_func(worker->stations, clear_station);
    return worker;
}

void worker_free(Worker *worker)
{
    g_array_unref(worker->stations);
    exec_clear(&worker->exec);
    term_table_free(worker->exec.terms);
    g_free(worker);
}

static Station *open_station(Worker *worker, uint32_t stage)
{
    if (stage >= worker->stations->len)
        g_array_set_size(worker->stations, stage + 1);
    Station *station = &g_array_index(worker->stations, Station, stage);
    if (station->top)
        return station;
    station->top = op_open(&worker->exec, conveyor_stage_top(worker->conveyor, stage), NULL);
    if (stage > 0) {
        station->intake = intake_open(&worker->exec, conveyor_stage_top(worker->conveyor, stage - 1)->columns);
        op_attach(station->top, &station->intake->base);
    }
    return station;
}

TurnResult worker_run(Worker *worker, const Turn *turn, GError **error)
{
    Station *station = open_station(worker, turn->stage);
    Intake *intake = station->intake;
    if (turn->is_new && intake) {
        op_rewind(station->top);
        intake->piece = turn->input;
        intake->n_given = 0;
        intake->has_ended = false;
    }
    Table *output = &turn->output->table;
    while (output->rows.n_rows + worker->exec.batch_rows <= turn->room) {
        const Batch *batch = op_next(station->top, error);
        if (!batch)
            return TURN_FAILED;
        if (!batch->n_rows)
            return !intake || intake->has_ended ? TURN_ENDED : TURN_ENDED_ALL;
        /* Growing by steps would move the columns each time, but a piece that stays small should not take it all. */
        bool is_filling = output->rows.n_rows + batch->n_rows >= worker->exec.batch_rows;
        if ((is_filling && !table_reserve(output, turn->room, error)) ||
            !table_append(output, batch, 0, batch->n_rows, error))
            return TURN_FAILED;
    }
    return TURN_FULL;
}
