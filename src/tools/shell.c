#include "src/tools/shell.h"

#include "src/tools/database.h"
#include "src/tools/interrupt.h"
#include "src/tools/line_editor.h"
#include "src/tools/output.h"
#include "src/tools/query_outline.h"

#include <inttypes.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static const char HELP[] = "A query ends with ';' or an empty line. A whole query on one line needs neither.\n"
                           "Prefixes are remembered. Ctrl-C cancels a query or drops what you have typed.\n"
                           "\n"
                           "EXPLAIN QUERY     run the query and show its plan\n"
                           ".explain on|off   do so for every query\n"
                           ".format NAME      table, tsv, csv, json, xml, ntriples or turtle\n"
                           ".strategy NAME    none, m1, m2 or m3\n"
                           ".timer on|off     show the rows, time and pages of each query\n"
                           ".prefixes         list the remembered prefixes\n"
                           ".info             describe the database\n"
                           ".help             show this help\n"
                           ".quit             leave, as Ctrl-D does\n";

static const char *const FIRST_PREFIXES[][2] = {
    {"rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"},
    {"rdfs", "http://www.w3.org/2000/01/rdf-schema#"},
    {"xsd", "http://www.w3.org/2001/XMLSchema#"},
    {"owl", "http://www.w3.org/2002/07/owl#"},
};

static const char SOURCE_NAME[] = "query";
static const char EXPLAIN[] = "EXPLAIN";

typedef struct {
    SaintDb *db;
    char *base; /* or NULL */
    AnswerOptions options;
    bool timer;
    bool quitting;
    GTree *prefixes; /* name -> IRI */
    GString *typed;  /* the lines of the query so far */
} Shell;

/* ---- Queries ---- */

static gboolean append_declaration(gpointer name, gpointer iri, gpointer text)
{
    g_string_append_printf(text, "PREFIX %s: <%s> ", (const char *)name, (const char *)iri);
    return FALSE;
}

/* Puts the remembered prefixes on one line before `query`. */
static char *with_prefixes(const Shell *shell, const char *query)
{
    GString *text = g_string_new(NULL);
    g_tree_foreach(shell->prefixes, append_declaration, text);
    g_string_append_printf(text, "\n%s", query);
    return g_string_free(text, FALSE);
}

static SaintSource source_of(const Shell *shell, const char *text)
{
    return (SaintSource){text, strlen(text), SOURCE_NAME, shell->base};
}

/* Returns whether `query` parses, and if so remembers its prefixes. */
static bool learn_prefixes(Shell *shell, const char *query)
{
    g_autofree char *text = with_prefixes(shell, query);
    SaintSource source = source_of(shell, text);
    SaintQuery *prepared;
    if (saint_prepare_source(shell->db, &source, &prepared) != SAINT_OK)
        return false;
    const char *name, *iri;
    for (size_t i = 0; saint_prefix(prepared, i, &name, &iri); i++)
        g_tree_replace(shell->prefixes, g_strdup(name), g_strdup(iri));
    saint_query_free(prepared);
    return true;
}

/* The empty IRI resolves to the base, and is a syntax error without one. */
static void learn_base(Shell *shell, const char *declarations)
{
    g_autofree char *text = g_strconcat(declarations, "\nSELECT (<> AS ?base) {}", NULL);
    SaintSource source = source_of(shell, text);
    SaintQuery *query;
    if (saint_prepare_source(shell->db, &source, &query) == SAINT_OK && saint_step(query) == SAINT_ROW) {
        g_free(shell->base);
        shell->base = g_strdup(saint_column(query, 0)->value);
    }
    saint_query_free(query);
}

/* Returns whether the text has declarations and no query, and if so remembers them. */
static bool learn_declarations(Shell *shell, const char *declarations)
{
    g_autofree char *query = g_strconcat(declarations, "\nASK {}", NULL);
    if (!learn_prefixes(shell, query))
        return false;
    learn_base(shell, declarations);
    return true;
}

static bool is_update(const Shell *shell, const SaintSource *source)
{
    SaintQuery *update;
    SaintStatus status = saint_prepare_update(shell->db, source, &update);
    saint_query_free(update);
    return status == SAINT_OK;
}

/* The user does not see the line of prefixes, so it must not count in the place of an error. */
static void print_syntax_error(const char *message)
{
    size_t name_length = strlen(SOURCE_NAME);
    char *rest = NULL;
    guint64 line = 0;
    if (g_str_has_prefix(message, SOURCE_NAME) && message[name_length] == ':')
        line = g_ascii_strtoull(message + name_length + 1, &rest, 10);
    if (line > 1)
        tool_message("%s:%" G_GUINT64_FORMAT "%s", SOURCE_NAME, line - 1, rest);
    else
        tool_message("%s", message);
}

static void answer(Shell *shell, const char *query, bool explain)
{
    g_autofree char *text = with_prefixes(shell, query);
    SaintSource source = source_of(shell, text);
    if (is_update(shell, &source)) {
        tool_message("the shell only reads; run updates with saint-update");
        return;
    }
    AnswerOptions options = shell->options;
    options.explain |= explain;
    AnswerStats stats;
    SaintStatus status = answer_query(shell->db, &source, &options, &stats);
    if (status == SAINT_SYNTAX)
        print_syntax_error(saint_error(shell->db));
    else if (status != SAINT_OK)
        database_report(shell->db, status);
    else if (shell->timer)
        fprintf(stderr, "%" PRIu64 " %s in %.2f ms; pages read: %" PRIu64 "\n", stats.rows,
                stats.rows == 1 ? "row" : "rows", stats.median_ms, stats.page_reads);
}

/* Blanks out a leading EXPLAIN, which keeps the columns of errors right. Returns whether there was one. */
static bool take_explain(char *query)
{
    char *word = query + strspn(query, " \t");
    size_t length = strlen(EXPLAIN);
    bool found = g_ascii_strncasecmp(word, EXPLAIN, length) == 0 && g_ascii_isspace(word[length]);
    if (found)
        memset(word, ' ', length);
    return found;
}

/* While text is being pasted, a line that looks whole may be followed by its ORDER BY or LIMIT. */
static bool more_is_waiting(void)
{
    return poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, 1, 0) > 0;
}

static void forget_typed(Shell *shell)
{
    line_editor_remember(g_strchomp(shell->typed->str));
    g_string_truncate(shell->typed, 0);
}

/* Acts on what has been typed, unless more may follow. `ended` says that nothing will. */
static void consider_typed(Shell *shell, bool ended)
{
    QueryOutline outline = query_outline(shell->typed->str);
    if (outline.end == (outline.terminated ? 1 : 0)) {
        g_string_truncate(shell->typed, 0);
        return;
    }
    if (outline.open && !ended)
        return;
    g_autofree char *query = g_strndup(shell->typed->str, outline.end - outline.terminated);
    bool explain = take_explain(query);
    if (!ended && !outline.terminated && (strchr(query, '\n') || more_is_waiting()))
        return;
    if (learn_declarations(shell, query)) {
        forget_typed(shell);
    } else if (learn_prefixes(shell, query) || ended || outline.terminated) {
        forget_typed(shell);
        answer(shell, query, explain);
    }
}

/* ---- Commands ---- */

/* Returns the index of `word` in `choices`, or -1 after listing them. */
static int choose(const char *word, const char *const *choices)
{
    int choice = tool_find_choice(word, choices);
    if (choice < 0) {
        g_autofree char *list = g_strjoinv(", ", (char **)choices);
        tool_message("choose one of: %s", list);
    }
    return choice;
}

static void set_switch(bool *setting, const char *word)
{
    static const char *const states[] = {"off", "on", NULL};
    int state = *word ? choose(word, states) : 1;
    if (state >= 0)
        *setting = state;
}

static void set_explain(Shell *shell, const char *word)
{
    set_switch(&shell->options.explain, word);
}

static void set_timer(Shell *shell, const char *word)
{
    set_switch(&shell->timer, word);
}

static void set_format(Shell *shell, const char *word)
{
    int format = choose(word, FORMAT_NAMES);
    if (format >= 0)
        shell->options.format = format;
}

static void set_strategy(Shell *shell, const char *word)
{
    int strategy = choose(word, STRATEGY_NAMES);
    if (strategy >= 0)
        database_report(shell->db, saint_set(shell->db, SAINT_STRATEGY, strategy));
}

static gboolean print_declaration(gpointer name, gpointer iri, G_GNUC_UNUSED gpointer unused)
{
    output_printf("PREFIX %s: <%s>\n", (const char *)name, (const char *)iri);
    return FALSE;
}

static void list_prefixes(Shell *shell, G_GNUC_UNUSED const char *word)
{
    g_tree_foreach(shell->prefixes, print_declaration, NULL);
}

static void show_info(Shell *shell, G_GNUC_UNUSED const char *word)
{
    database_report(shell->db, saint_report(shell->db, SAINT_REPORT_INFO, output_write, NULL));
}

static void show_help(G_GNUC_UNUSED Shell *shell, G_GNUC_UNUSED const char *word)
{
    fputs(HELP, stderr);
}

static void quit(Shell *shell, G_GNUC_UNUSED const char *word)
{
    shell->quitting = true;
}

static const struct {
    const char *name;
    void (*run)(Shell *shell, const char *word);
} COMMANDS[] = {
    {".explain", set_explain},
    {".timer", set_timer},
    {".format", set_format},
    {".strategy", set_strategy},
    {".prefixes", list_prefixes},
    {".info", show_info},
    {".help", show_help},
    {".quit", quit},
    {".exit", quit},
};

static void run_command(Shell *shell, const char *line)
{
    line_editor_remember(line);
    size_t length = strcspn(line, " \t");
    g_autofree char *name = g_strndup(line, length);
    for (size_t i = 0; i < G_N_ELEMENTS(COMMANDS); i++) {
        if (strcmp(name, COMMANDS[i].name) == 0) {
            COMMANDS[i].run(shell, line + length + strspn(line + length, " \t"));
            return;
        }
    }
    tool_message("there is no command '%s'; .help lists them", name);
}

/* ---- The loop ---- */

static void take_line(Shell *shell, const char *line)
{
    g_autofree char *stripped = g_strstrip(g_strdup(line));
    bool open = query_outline(shell->typed->str).open;
    if (open || (*stripped && *stripped != '.')) {
        g_string_append(shell->typed, line);
        consider_typed(shell, false);
        return;
    }
    consider_typed(shell, true);
    if (*stripped)
        run_command(shell, stripped);
}

static void read_line(Shell *shell)
{
    g_autoptr(GString) line = g_string_new(NULL);
    switch (line_editor_read(shell->typed->len ? "  ...> " : "saint> ", line)) {
    case LINE_READ:
        take_line(shell, line->str);
        break;
    case LINE_INTERRUPTED:
        g_string_truncate(shell->typed, 0);
        break;
    case LINE_END_OF_INPUT:
        consider_typed(shell, true);
        shell->quitting = true;
        break;
    }
    interrupt_forget();
}

static int compare_names(gconstpointer first, gconstpointer second, G_GNUC_UNUSED gpointer unused)
{
    return strcmp(first, second);
}

SaintStatus shell_run(SaintDb *db, const char *base, const AnswerOptions *options)
{
    g_autoptr(GTree) prefixes = g_tree_new_full(compare_names, NULL, g_free, g_free);
    for (size_t i = 0; i < G_N_ELEMENTS(FIRST_PREFIXES); i++)
        g_tree_insert(prefixes, g_strdup(FIRST_PREFIXES[i][0]), g_strdup(FIRST_PREFIXES[i][1]));
    g_autoptr(GString) typed = g_string_new(NULL);
    Shell shell = {
        .db = db, .base = g_strdup(base), .options = *options, .timer = true, .prefixes = prefixes, .typed = typed};
    shell.options.measure = true;

    fprintf(stderr, "SAINT-DB %s. End a query with ';' or an empty line. Type .help for more.\n", saint_version());
    line_editor_open();
    while (!shell.quitting && !interrupt_pending())
        read_line(&shell);
    line_editor_close();
    g_free(shell.base);
    return interrupt_pending() ? SAINT_CANCELLED : SAINT_OK;
}
