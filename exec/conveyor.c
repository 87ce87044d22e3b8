#include "exec/conveyor.h"

#include "exec/chunker.h"

enum {
    BATCHES_PER_PIECE = 8,
    /* Rows with no columns take no room, so the last stage hands them over this much more rarely. */
    BARE_PIECE_FACTOR = 64,
    /* What a worker may make ahead of the oldest task. A stage that multiplies its rows needs much. */
    HELD_BYTES_PER_WORKER = 16 << 20,
};

typedef struct {
    Piece *first, *last;
    size_t n_rows;
} Pile;

struct Task {
    Pile input, output;
    bool has_ended;
    Task *next;
};

typedef struct {
    Plan *top;
    bool is_on_one_thread;
    uint32_t piece_rows;
    uint32_t task_rows, max_task_rows; /* of input; the first task is small, so that the first rows come soon */
    Task *oldest, *newest;             /* those whose output is not all in `ready` */
    Task **begun;                      /* for each worker, the task that it has not ended */
    size_t n_held;                     /* rows in the outputs of the tasks */
    Pile ready;                        /* output, in order */
    Pile spare;
} Stage;

struct Conveyor {
    Budget *budget;
    unsigned n_workers;
    unsigned soloist; /* the worker for the stages on one thread */
    bool has_started;
    Piece *lent;
    uint32_t n_stages;
    Stage stages[];
};

/* ---- Piles ---- */

static void pile_push(Pile *pile, Piece *piece)
{
    piece->next = NULL;
    *(pile->first ? &pile->last->next : &pile->first) = piece;
    pile->last = piece;
    pile->n_rows += piece->table.rows.n_rows;
}

static Piece *pile_pop(Pile *pile)
{
    Piece *piece = pile->first;
    if (piece) {
        pile->first = piece->next;
        pile->n_rows -= piece->table.rows.n_rows;
    }
    return piece;
}

static void pile_move(Pile *to, Pile *from)
{
    while (from->first)
        pile_push(to, pile_pop(from));
}

static void pile_clear(Pile *pile)
{
    for (Piece *piece; (piece = pile_pop(pile)); g_free(piece))
        table_clear(&piece->table);
}

/* ---- Setting up ---- */

static Stage *last_stage(const Conveyor *conveyor)
{
    return (Stage *)&conveyor->stages[conveyor->n_stages - 1];
}

static void size_stage(Stage *stage, const Plan *bottom, uint32_t batch_rows, const Budget *budget)
{
    stage->piece_rows = MIN(BATCHES_PER_PIECE * batch_rows, chunk_rows_within(budget, stage->top->columns, batch_rows));
    stage->is_on_one_thread = bottom->starts_stage == STAGE_NONE || bottom->starts_stage == STAGE_ON_ONE_THREAD;
    if (!bottom->input)
        return;
    /* Where sorting does not ask for large tasks, smaller ones share the work more evenly. */
    uint32_t n_batches = bottom->starts_stage == STAGE_SORTING ? BATCHES_PER_CHUNK : BATCHES_PER_CHUNK / 4;
    stage->max_task_rows = MIN(n_batches * batch_rows, chunk_rows_within(budget, bottom->input->columns, batch_rows));
    stage->task_rows = MIN(BATCHES_PER_PIECE * batch_rows, stage->max_task_rows);
}

Conveyor *conveyor_new(Plan *parallel, uint32_t batch_rows, unsigned max_workers, Budget *budget)
{
    Conveyor *conveyor = g_malloc0(sizeof(Conveyor) + parallel->n_stages * sizeof(Stage));
    *conveyor = (Conveyor){.budget = budget, .n_workers = 1, .n_stages = parallel->n_stages};
    Plan *plan = parallel;
    for (uint32_t i = conveyor->n_stages; i-- > 0;) {
        Stage *stage = &conveyor->stages[i];
        g_assert(plan->input);
        stage->top = plan = plan->input;
        stage->begun = g_new0(Task *, max_workers);
        while (plan->input && plan->starts_stage == STAGE_NONE)
            plan = plan->input;
        size_stage(stage, plan, batch_rows, budget);
    }
    if (!parallel->columns.count)
        last_stage(conveyor)->piece_rows *= BARE_PIECE_FACTOR;
    return conveyor;
}

void conveyor_free(Conveyor *conveyor)
{
    if (conveyor->lent)
        pile_push(&last_stage(conveyor)->spare, conveyor->lent);
    for (Stage *stage = conveyor->stages; stage <= last_stage(conveyor); stage++) {
        for (Task *task = stage->oldest, *next; task; task = next) {
            next = task->next;
            pile_clear(&task->input);
            pile_clear(&task->output);
            g_free(task);
        }
        pile_clear(&stage->ready);
        pile_clear(&stage->spare);
        g_free(stage->begun);
    }
    g_free(conveyor);
}

Plan *conveyor_stage_top(const Conveyor *conveyor, uint32_t stage)
{
    return conveyor->stages[stage].top;
}

void conveyor_set_workers(Conveyor *conveyor, unsigned n_workers)
{
    conveyor->n_workers = n_workers;
    if (!conveyor->has_started)
        conveyor->soloist = n_workers - 1;
}

/* ---- Choosing a turn ---- */

/* Whether the stages up to `stage` will add nothing to their `ready`. */
static bool is_complete(const Conveyor *conveyor, const Stage *stage)
{
    for (; stage > conveyor->stages; stage--)
        if (stage->oldest || stage[-1].ready.first)
            return false;
    return conveyor->has_started && !stage->oldest;
}

static bool has_next_task(const Conveyor *conveyor, const Stage *stage)
{
    if (stage == conveyor->stages)
        return !conveyor->has_started;
    const Pile *input = &stage[-1].ready;
    return input->n_rows >= stage->task_rows || (input->first && is_complete(conveyor, stage - 1));
}

/* Whether `task`, or a new one if that is NULL, may add output. With a `margin` of 2, half the room must be free. */
static bool has_room(const Conveyor *conveyor, const Stage *stage, const Task *task, size_t margin)
{
    if (task == stage->oldest) {
        size_t taken_at_once = stage == last_stage(conveyor) ? 2 * stage->piece_rows : stage[1].max_task_rows;
        return stage->ready.n_rows * margin < (conveyor->n_workers + 1) * taken_at_once;
    }
    size_t row_size = MAX(sizeof(TermId) * stage->top->columns.count, 1);
    return stage->n_held * row_size * margin < (size_t)HELD_BYTES_PER_WORKER * (conveyor->n_workers - 1) &&
           (task || has_room(conveyor, stage, stage->oldest, margin));
}

static bool can_go_on(const Conveyor *conveyor, const Stage *stage, unsigned worker, size_t margin)
{
    return stage->begun[worker] && has_room(conveyor, stage, stage->begun[worker], margin);
}

static bool can_begin(const Conveyor *conveyor, const Stage *stage, unsigned worker, size_t margin)
{
    return !stage->begun[worker] && (!stage->is_on_one_thread || worker == conveyor->soloist) &&
           has_next_task(conveyor, stage) && has_room(conveyor, stage, NULL, margin);
}

/* Only the worker that began a task can go on with it, so those come first, lest the others run dry. Apart from that
 * later stages go first, which uses rows while they are in the cache. Returns NULL if there is nothing to do. */
static const Stage *choose_stage(const Conveyor *conveyor, unsigned worker, size_t margin)
{
    for (uint32_t i = 0; i < conveyor->n_stages && conveyor->n_workers > 1; i++)
        if (can_go_on(conveyor, &conveyor->stages[i], worker, margin))
            return &conveyor->stages[i];
    for (uint32_t i = conveyor->n_stages; i-- > 0;) {
        const Stage *stage = &conveyor->stages[i];
        if (can_go_on(conveyor, stage, worker, margin) || can_begin(conveyor, stage, worker, margin))
            return stage;
    }
    return NULL;
}

bool conveyor_wants(const Conveyor *conveyor, unsigned worker)
{
    return choose_stage(conveyor, worker, 2) != NULL;
}

bool conveyor_is_held_up_by(const Conveyor *conveyor, unsigned worker)
{
    for (uint32_t i = 0; i + 1 < conveyor->n_stages && conveyor->n_workers > 1; i++)
        if (can_go_on(conveyor, &conveyor->stages[i], worker, 1))
            return true;
    return false;
}

/* ---- Taking turns ---- */

static Task *begin_task(Conveyor *conveyor, Stage *stage)
{
    Task *task = g_new0(Task, 1);
    *(stage->oldest ? &stage->newest->next : &stage->oldest) = task;
    stage->newest = task;
    conveyor->has_started = true;
    if (stage == conveyor->stages)
        return task;
    Pile *input = &stage[-1].ready;
    while (input->first && task->input.n_rows + input->first->table.rows.n_rows <= stage->task_rows)
        pile_push(&task->input, pile_pop(input));
    stage->task_rows = stage->max_task_rows;
    return task;
}

static Piece *empty_piece(const Conveyor *conveyor, Stage *stage)
{
    Piece *piece = pile_pop(&stage->spare);
    if (!piece) {
        piece = g_new0(Piece, 1);
        table_init(&piece->table, stage->top->columns, conveyor->budget, "running the query");
    }
    piece->table.rows.n_rows = 0;
    return piece;
}

bool conveyor_take(Conveyor *conveyor, unsigned worker, Turn *turn)
{
    Stage *stage = (Stage *)choose_stage(conveyor, worker, 1);
    if (!stage)
        return false;
    bool is_new = !stage->begun[worker];
    if (is_new)
        stage->begun[worker] = begin_task(conveyor, stage);
    *turn = (Turn){.stage = (uint32_t)(stage - conveyor->stages),
                   .is_new = is_new,
                   .input = stage->begun[worker]->input.first,
                   .output = empty_piece(conveyor, stage),
                   .room = stage->piece_rows,
                   .task = stage->begun[worker]};
    return true;
}

/* Moves to `ready` all output that no earlier task can still add to. */
static void release_in_order(Stage *stage)
{
    for (Task *task = stage->oldest; task; task = stage->oldest) {
        stage->n_held -= task->output.n_rows;
        pile_move(&stage->ready, &task->output);
        if (!task->has_ended)
            return;
        stage->oldest = task->next;
        g_free(task);
    }
}

void conveyor_finish(Conveyor *conveyor, unsigned worker, const Turn *turn, bool task_has_ended)
{
    Stage *stage = &conveyor->stages[turn->stage];
    uint32_t n_rows = turn->output->table.rows.n_rows;
    pile_push(n_rows ? &turn->task->output : &stage->spare, turn->output);
    stage->n_held += n_rows;
    if (task_has_ended) {
        turn->task->has_ended = true;
        stage->begun[worker] = NULL;
        if (turn->stage > 0)
            pile_move(&stage[-1].spare, &turn->task->input);
    }
    release_in_order(stage);
}

/* ---- Output ---- */

const Piece *conveyor_next_output(Conveyor *conveyor)
{
    Stage *last = last_stage(conveyor);
    if (conveyor->lent)
        pile_push(&last->spare, conveyor->lent);
    conveyor->lent = pile_pop(&last->ready);
    return conveyor->lent;
}

bool conveyor_has_output(const Conveyor *conveyor)
{
    return last_stage(conveyor)->ready.first != NULL;
}

bool conveyor_has_ended(const Conveyor *conveyor)
{
    return !conveyor_has_output(conveyor) && is_complete(conveyor, last_stage(conveyor));
}
