#include "rdf/journal.h"

#include <pthread.h>

typedef struct {
    Place place;
    Remedy remedy; /* that was applied */
    char *problem;
} Note;

static void clear_note(void *note)
{
    g_free(((Note *)note)->problem);
}

Findings *findings_new(uint64_t sequence)
{
    Findings *findings = g_new(Findings, 1);
    *findings = (Findings){
        .sequence = sequence, .notes = g_array_new(FALSE, FALSE, sizeof(Note)), .rejects = g_string_new(NULL)};
    g_array_set_clear_func(findings->notes, clear_note);
    return findings;
}

void findings_free(Findings *findings)
{
    if (!findings)
        return;
    g_free(findings->name);
    g_array_unref(findings->notes);
    g_string_free(findings->rejects, TRUE);
    g_clear_error(&findings->error);
    g_free(findings);
}

static void add_note(Findings *findings, Place place, Remedy remedy, const char *problem)
{
    uint64_t *count = remedy == REMEDY_REPAIR ? &findings->repaired : &findings->skipped;
    if (++*count <= JOURNAL_WARNINGS)
        g_array_append_vals(findings->notes, &(Note){place, remedy, g_strdup(problem)}, 1);
}

void findings_repair(Findings *findings, Place place, const char *problem)
{
    add_note(findings, place, REMEDY_REPAIR, problem);
}

void findings_skip(Findings *findings, Place place, const char *problem, Text statement)
{
    add_note(findings, place, REMEDY_SKIP, problem);
    if (statement.length)
        g_string_append_c(g_string_append_len(findings->rejects, statement.data, (gssize)statement.length), '\n');
}

void findings_fail(Findings *findings, ErrorCode code, Place place, const char *problem, Remedy remedy)
{
    static const char *const advice[] = {[REMEDY_NONE] = "",
                                         [REMEDY_SKIP] = " (--lenient skips bad statements)",
                                         [REMEDY_REPAIR] = " (--lenient repairs this)"};
    if (findings->error)
        return;
    error_set(&findings->error, code, "%s%s", problem, advice[remedy]);
    findings->error_place = place;
}

struct Journal {
    pthread_mutex_t mutex;
    Sink *rejects;
    GQueue waiting; /* of Findings, by sequence */
    uint64_t next_sequence;
    uint32_t document;
    uint64_t lines_before; /* in that document */
    uint64_t repaired, skipped, passed_over;
    GQueue warnings;
    GError *error;
};

Journal *journal_new(Sink *rejects)
{
    Journal *journal = g_new0(Journal, 1);
    pthread_mutex_init(&journal->mutex, NULL);
    journal->rejects = rejects;
    return journal;
}

void journal_free(Journal *journal)
{
    pthread_mutex_destroy(&journal->mutex);
    g_queue_clear_full(&journal->waiting, (GDestroyNotify)findings_free);
    g_queue_clear_full(&journal->warnings, g_free);
    g_clear_error(&journal->error);
    g_free(journal);
}

static char *describe_place(const Journal *journal, const Findings *findings, Place place)
{
    if (!place.line)
        return g_strdup(findings->name);
    return g_strdup_printf("%s:%" G_GUINT64_FORMAT ":%" G_GUINT64_FORMAT, findings->name,
                           journal->lines_before + place.line, place.column);
}

static void tell_notes(Journal *journal, const Findings *findings)
{
    uint64_t repaired = journal->repaired, skipped = journal->skipped;
    for (guint i = 0; i < findings->notes->len; i++) {
        const Note *note = &g_array_index(findings->notes, Note, i);
        bool is_repair = note->remedy == REMEDY_REPAIR;
        if ((is_repair ? ++repaired : ++skipped) > JOURNAL_WARNINGS)
            continue;
        g_autofree char *place = describe_place(journal, findings, note->place);
        g_queue_push_tail(&journal->warnings,
                          g_strdup_printf("%s: %s: %s", place, is_repair ? "repaired" : "skipped", note->problem));
    }
}

static void record(Journal *journal, Findings *findings)
{
    if (findings->document != journal->document)
        journal->lines_before = 0;
    journal->document = findings->document;
    tell_notes(journal, findings);
    journal->repaired += findings->repaired;
    journal->skipped += findings->skipped;
    if (journal->rejects)
        sink_text(journal->rejects, (Text){findings->rejects->str, findings->rejects->len});
    journal->error = g_steal_pointer(&findings->error);
    if (journal->error && findings->name) {
        g_autofree char *place = describe_place(journal, findings, findings->error_place);
        g_prefix_error(&journal->error, "%s: ", place);
    }
    journal->lines_before += findings->n_lines;
}

static void record_first_waiting(Journal *journal)
{
    Findings *findings = g_queue_pop_head(&journal->waiting);
    if (!journal->error)
        record(journal, findings);
    journal->next_sequence++;
    findings_free(findings);
}

void journal_add(Journal *journal, Findings *findings)
{
    pthread_mutex_lock(&journal->mutex);
    GList *earlier = journal->waiting.tail;
    while (earlier && ((const Findings *)earlier->data)->sequence > findings->sequence)
        earlier = earlier->prev;
    g_queue_insert_after(&journal->waiting, earlier, findings);
    for (const Findings *first;
         (first = g_queue_peek_head(&journal->waiting)) && first->sequence == journal->next_sequence;)
        record_first_waiting(journal);
    pthread_mutex_unlock(&journal->mutex);
}

void journal_pass_over(Journal *journal, const char *name, const char *reason)
{
    pthread_mutex_lock(&journal->mutex);
    if (++journal->passed_over <= JOURNAL_WARNINGS)
        g_queue_push_tail(&journal->warnings, g_strdup_printf("%s: passed over: %s", name, reason));
    pthread_mutex_unlock(&journal->mutex);
}

bool journal_finish(Journal *journal, GError **error)
{
    pthread_mutex_lock(&journal->mutex);
    while (!g_queue_is_empty(&journal->waiting))
        record_first_waiting(journal);
    if (journal->passed_over > JOURNAL_WARNINGS)
        g_queue_push_tail(&journal->warnings,
                          g_strdup_printf("passed over %" G_GUINT64_FORMAT " files in all", journal->passed_over));
    GError *first = g_steal_pointer(&journal->error);
    pthread_mutex_unlock(&journal->mutex);
    if (first)
        g_propagate_error(error, first);
    return !first;
}

void journal_count(Journal *journal, uint64_t *repaired, uint64_t *skipped)
{
    pthread_mutex_lock(&journal->mutex);
    *repaired = journal->repaired;
    *skipped = journal->skipped;
    pthread_mutex_unlock(&journal->mutex);
}

char *journal_take_warning(Journal *journal)
{
    pthread_mutex_lock(&journal->mutex);
    char *warning = g_queue_pop_head(&journal->warnings);
    pthread_mutex_unlock(&journal->mutex);
    return warning;
}
