#include "src/tools/admin_paths.h"

#include "src/tools/output.h"
#include "src/tools/request.h"

#include <inttypes.h>
#include <string.h>

typedef enum { ACTION_LIST, ACTION_ADD, ACTION_DROP, ACTION_SUGGEST } Action;

static const char *const ACTION_NAMES[] = {"list", "add", "drop", "suggest", NULL};

/* Spells a path as SPARQL does: <a>/<b>. */
static char *spell_path(const char *const *predicates, size_t n_predicates)
{
    GString *text = g_string_new(NULL);
    for (size_t i = 0; i < n_predicates; i++)
        g_string_append_printf(text, "%s<%s>", i ? "/" : "", predicates[i]);
    return g_string_free(text, FALSE);
}

/* `word` is a bare IRI, or a path as spell_path() writes it. */
static void read_predicates(const char *word, GPtrArray *predicates)
{
    if (*word != '<') {
        g_ptr_array_add(predicates, g_strdup(word));
        return;
    }
    for (const char *at = word; *at; at += strspn(at, " /")) {
        const char *end = strchr(at, '>');
        if (*at != '<' || !end)
            tool_usage_error("'%s' is not a path of the form <IRI>/<IRI>", word);
        g_ptr_array_add(predicates, g_strndup(at + 1, (size_t)(end - at - 1)));
        at = end + 1;
    }
}

static void print_path(G_GNUC_UNUSED void *context, const char *name, const char *const *predicates,
                       size_t n_predicates, uint64_t n_walks)
{
    g_autofree char *path = spell_path(predicates, n_predicates);
    output_printf("%s\t%s\t%" PRIu64 " walks\n", name, path, n_walks);
}

static void note_name(void *names, const char *name, G_GNUC_UNUSED const char *const *predicates,
                      G_GNUC_UNUSED size_t n_predicates, G_GNUC_UNUSED uint64_t n_walks)
{
    g_ptr_array_add(names, g_strdup(name));
}

/* After a failure the transaction stays open, and closing `db` rolls it back. */
static SaintStatus drop_all_paths(SaintDb *db)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    SaintStatus status = saint_begin(db, 1);
    if (status == SAINT_OK)
        status = saint_list_paths(db, note_name, names);
    for (guint i = 0; status == SAINT_OK && i < names->len; i++)
        status = saint_drop_path(db, g_ptr_array_index(names, i));
    return status == SAINT_OK ? saint_commit(db) : status;
}

/* ---- Suggestions ---- */

typedef struct {
    char *path;
    char *name;
    unsigned n_queries;
    unsigned last_query;
} Suggestion;

typedef struct {
    GPtrArray *suggestions;
    GHashTable *by_path;
    unsigned n_queries;
} Survey;

static void suggestion_free(gpointer data)
{
    Suggestion *suggestion = data;
    g_free(suggestion->path);
    g_free(suggestion->name);
    g_free(suggestion);
}

/* Joins the last words of the predicates: "creator-name". */
static char *propose_name(const char *const *predicates, size_t n_predicates)
{
    GString *name = g_string_new(NULL);
    for (size_t i = 0; i < n_predicates; i++) {
        const char *word = predicates[i] + strlen(predicates[i]);
        while (word > predicates[i] && (g_ascii_isalnum(word[-1]) || word[-1] == '_'))
            word--;
        g_string_append_printf(name, "%s%s", i ? "-" : "", *word ? word : "step");
    }
    return g_string_free(name, FALSE);
}

static void count_path(void *context, const char *const *predicates, size_t n_predicates)
{
    Survey *survey = context;
    g_autofree char *path = spell_path(predicates, n_predicates);
    Suggestion *suggestion = g_hash_table_lookup(survey->by_path, path);
    if (!suggestion) {
        suggestion = g_new(Suggestion, 1);
        *suggestion = (Suggestion){.path = g_steal_pointer(&path), .name = propose_name(predicates, n_predicates)};
        g_ptr_array_add(survey->suggestions, suggestion);
        g_hash_table_insert(survey->by_path, suggestion->path, suggestion);
    }
    suggestion->n_queries += suggestion->last_query != survey->n_queries;
    suggestion->last_query = survey->n_queries;
}

static void survey_file(Survey *survey, SaintDb *db, const char *path)
{
    g_auto(Request) request = {0};
    if (!request_read_file(&request, path))
        return;
    SaintQuery *query;
    if (saint_prepare_source(db, &request.source, &query) != SAINT_OK) {
        tool_message("warning: skipped %s", saint_error(db));
        return;
    }
    survey->n_queries++;
    saint_find_paths(query, count_path, survey);
    saint_query_free(query);
}

static bool survey_folder(Survey *survey, SaintDb *db, const char *folder)
{
    g_autoptr(GDir) listing = g_dir_open(folder, 0, NULL);
    if (!listing) {
        tool_message("%s is not a folder that can be read", folder);
        return false;
    }
    for (const char *name; (name = g_dir_read_name(listing));) {
        g_autofree char *lower_case = g_ascii_strdown(name, -1);
        g_autofree char *path = g_build_filename(folder, name, NULL);
        if (g_str_has_suffix(lower_case, ".rq") || g_str_has_suffix(lower_case, ".sparql"))
            survey_file(survey, db, path);
    }
    if (survey->n_queries == 0)
        tool_message("%s holds no valid query in a .rq or .sparql file", folder);
    return survey->n_queries > 0;
}

static int most_used_first(gconstpointer first, gconstpointer second)
{
    const Suggestion *a = *(Suggestion *const *)first, *b = *(Suggestion *const *)second;
    return a->n_queries == b->n_queries ? strcmp(a->path, b->path) : a->n_queries > b->n_queries ? -1 : 1;
}

static void note_stored_path(void *taken, const char *name, const char *const *predicates, size_t n_predicates,
                             G_GNUC_UNUSED uint64_t n_walks)
{
    g_hash_table_add(taken, g_strdup(name));
    g_hash_table_add(taken, spell_path(predicates, n_predicates));
}

/* Prints a command for each path that is not in `taken`, which holds names and spelled paths. */
static void print_suggestions(const Survey *survey, const char *database, GHashTable *taken)
{
    g_autofree char *quoted_database = g_shell_quote(database);
    g_ptr_array_sort(survey->suggestions, most_used_first);
    bool any = false;
    for (guint i = 0; i < survey->suggestions->len; i++) {
        const Suggestion *suggestion = g_ptr_array_index(survey->suggestions, i);
        if (g_hash_table_contains(taken, suggestion->path))
            continue;
        char *name = g_strdup(suggestion->name);
        for (unsigned number = 2; !g_hash_table_add(taken, name); number++)
            name = g_strdup_printf("%s-%u", suggestion->name, number);
        g_autofree char *quoted_path = g_shell_quote(suggestion->path);
        output_printf("saint-admin paths %s add %s %s # in %u of %u queries\n", quoted_database, name, quoted_path,
                      suggestion->n_queries, survey->n_queries);
        any = true;
    }
    if (!any)
        tool_message("the queries have no further path to materialise");
}

/* Closes `db` and returns the exit status. */
static int suggest(SaintDb *db, const char *database, const char *folder)
{
    g_autoptr(GPtrArray) suggestions = g_ptr_array_new_with_free_func(suggestion_free);
    g_autoptr(GHashTable) by_path = g_hash_table_new(g_str_hash, g_str_equal);
    Survey survey = {.suggestions = suggestions, .by_path = by_path};
    if (!survey_folder(&survey, db, folder)) {
        database_close(db, SAINT_OK);
        return EXIT_FAILURE;
    }
    g_autoptr(GHashTable) taken = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    SaintStatus status = saint_list_paths(db, note_stored_path, taken);
    if (status == SAINT_OK)
        print_suggestions(&survey, database, taken);
    return database_close(db, status);
}

/* ---- The command ---- */

static Action read_action(ToolArguments arguments, bool drop_all, GPtrArray *predicates)
{
    if (drop_all || arguments.count == 0) {
        tool_limit_arguments(arguments, 0);
        return drop_all ? ACTION_DROP : ACTION_LIST;
    }
    Action action = (Action)tool_choice("the word after the database", arguments.words[0], ACTION_NAMES);
    if (action == ACTION_ADD) {
        for (size_t i = 2; i < arguments.count; i++)
            read_predicates(arguments.words[i], predicates);
        if (predicates->len < 2)
            tool_usage_error("'add' needs a name, then two or more predicate IRIs");
        return action;
    }
    tool_limit_arguments(arguments, action == ACTION_LIST ? 1 : 2);
    if (action != ACTION_LIST && arguments.count < 2)
        tool_usage_error("'%s' needs %s", arguments.words[0], action == ACTION_DROP ? "a name" : "a folder of queries");
    return action;
}

int admin_paths(const char *database, ToolArguments arguments, bool drop_all, const DatabaseOptions *options)
{
    g_autoptr(GPtrArray) predicates = g_ptr_array_new_with_free_func(g_free);
    Action action = read_action(arguments, drop_all, predicates);
    bool changes = action == ACTION_ADD || action == ACTION_DROP;
    SaintDb *db;
    SaintStatus status = database_open(database, changes ? SAINT_OPEN_WRITE : SAINT_OPEN_READ, options, &db);
    if (status != SAINT_OK)
        return database_close(db, status);
    if (action == ACTION_SUGGEST)
        return suggest(db, database, arguments.words[1]);
    if (action == ACTION_ADD)
        status = saint_add_path(db, arguments.words[1], (const char *const *)predicates->pdata, predicates->len);
    else if (action == ACTION_DROP)
        status = drop_all ? drop_all_paths(db) : saint_drop_path(db, arguments.words[1]);
    else
        status = saint_list_paths(db, print_path, NULL);
    return database_close(db, status);
}
