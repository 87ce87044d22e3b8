/* The life and the memory of an Evaluator. */
#include "sparql/functions.h"

#include <unistd.h>

#define PURPOSE "an expression"

/* GLib's generator belongs to the whole process: a program may seed it, and a child of fork() repeats its parent. */
static uint64_t random_mark(void)
{
    uint64_t mark;
    if (getentropy(&mark, sizeof mark) != 0)
        mark = ((uint64_t)g_random_int() << 32 | (uint32_t)getpid()) ^ (uint64_t)g_get_real_time();
    return mark;
}

XXH128_hash_t evaluator_random(Evaluator *evaluator)
{
    uint64_t identity[] = {evaluator->run_mark, evaluator->own_mark, evaluator->n_drawn++};
    return XXH3_128bits(identity, sizeof identity);
}

Evaluator *evaluator_fork(const Evaluator *evaluator)
{
    Evaluator *fork = g_new(Evaluator, 1);
    *fork = (Evaluator){.base = evaluator->base,
                        .budget = evaluator->budget,
                        .now = evaluator->now,
                        .run_mark = evaluator->run_mark,
                        .own_mark = random_mark(),
                        .scratch = arena_new()};
    return fork;
}

Evaluator *evaluator_new(const char *base, Budget *budget)
{
    return evaluator_fork(
        &(Evaluator){.base = base, .budget = budget, .now = g_get_real_time(), .run_mark = random_mark()});
}

void evaluator_free(Evaluator *evaluator)
{
    if (!evaluator)
        return;
    budget_give(evaluator->budget, evaluator->charged);
    buffer_release(&evaluator->draft, evaluator->budget);
    arena_free(evaluator->scratch);
    g_clear_pointer(&evaluator->constants, g_hash_table_unref);
    regex_cache_free(evaluator->regexes);
    g_clear_error(&evaluator->fatal);
    g_free(evaluator);
}

void evaluator_set_solution(Evaluator *evaluator, uint64_t solution)
{
    evaluator->solution = solution;
}

bool evaluator_check(const Evaluator *evaluator, GError **error)
{
    if (evaluator->fatal)
        g_propagate_error(error, g_error_copy(evaluator->fatal));
    return !evaluator->fatal;
}

void evaluator_reset(Evaluator *evaluator)
{
    arena_reset(evaluator->scratch);
    budget_give(evaluator->budget, evaluator->charged);
    evaluator->charged = 0;
}

char *evaluator_bytes(Evaluator *evaluator, size_t size)
{
    enum { CHARGE_STEP = 1 << 16 };
    size_t needed = arena_size(evaluator->scratch) + size;
    if (!evaluator->fatal && needed > evaluator->charged + CHARGE_STEP &&
        budget_check(evaluator->budget, &evaluator->fatal) &&
        budget_take(evaluator->budget, needed - evaluator->charged, PURPOSE, &evaluator->fatal))
        evaluator->charged = needed;
    return evaluator->fatal ? NULL : arena_bytes(evaluator->scratch, size);
}

void draft_append(Evaluator *evaluator, Text text)
{
    if (!text.length || evaluator->fatal ||
        !buffer_reserve(&evaluator->draft, evaluator->drafted + text.length, evaluator->budget, PURPOSE,
                        &evaluator->fatal))
        return;
    memcpy((char *)evaluator->draft.data + evaluator->drafted, text.data, text.length);
    evaluator->drafted += text.length;
}

Value draft_finish(Evaluator *evaluator, const Value *model)
{
    size_t length = evaluator->drafted;
    evaluator->drafted = 0;
    char *copy = evaluator_bytes(evaluator, length);
    if (!copy)
        return value_error();
    if (length)
        memcpy(copy, evaluator->draft.data, length);
    return string_like(model, (Text){copy, length});
}
