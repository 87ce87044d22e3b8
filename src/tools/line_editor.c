#include "src/tools/line_editor.h"

#include "src/tools/interrupt.h"

#include <dlfcn.h>
#include <histedit.h>
#include <locale.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { HISTORY_ENTRIES = 1000 };

#define LIBEDIT_FUNCTIONS(X)                                                                                           \
    X(el_init) X(el_end) X(el_set) X(el_source) X(el_gets) X(history_init) X(history_end) X(history)

/* Loaded on demand: linking libedit would slow the start of every one-shot query. */
static struct {
#define DECLARE(name) __typeof__(name) *(name);
    LIBEDIT_FUNCTIONS(DECLARE)
#undef DECLARE
} libedit;

static struct {
    EditLine *line; /* NULL without libedit */
    History *history;
    char *history_path; /* or NULL */
    const char *prompt;
} editor;

static bool load_libedit(void)
{
    void *library = dlopen("libedit.so.2", RTLD_NOW); /* Debian's name */
    if (!library)
        library = dlopen("libedit.so.0", RTLD_NOW);
    bool whole = library != NULL;
#define FIND(name) whole = whole && (*(void **)&libedit.name = dlsym(library, #name)) != NULL;
    LIBEDIT_FUNCTIONS(FIND)
#undef FIND
    return whole;
}

static const char *current_prompt(EditLine *line)
{
    (void)line;
    return editor.prompt;
}

static void open_history(void)
{
    const char *path = g_getenv("SAINT_HISTORY");
    if (!path)
        editor.history_path = g_build_filename(g_get_home_dir(), ".saint_history", NULL);
    else if (*path)
        editor.history_path = g_strdup(path);
    HistEvent event;
    editor.history = libedit.history_init();
    libedit.history(editor.history, &event, H_SETSIZE, HISTORY_ENTRIES);
    libedit.history(editor.history, &event, H_SETUNIQUE, 1);
    if (editor.history_path)
        libedit.history(editor.history, &event, H_LOAD, editor.history_path);
}

void line_editor_open(void)
{
    if (!load_libedit())
        return;
    /* SPARQL is UTF-8, and in any other locale libedit drops or recodes what is typed. */
    if (!setlocale(LC_CTYPE, "C.UTF-8"))
        setlocale(LC_CTYPE, "");
    /* Prompts are not results, so they stay out of a redirected standard output. */
    editor.line = libedit.el_init("saint-query", stdin, isatty(STDOUT_FILENO) ? stdout : stderr, stderr);
    if (!editor.line)
        return;
    open_history();
    libedit.el_set(editor.line, EL_HIST, libedit.history, editor.history);
    libedit.el_set(editor.line, EL_PROMPT, current_prompt);
    libedit.el_set(editor.line, EL_EDITOR, "emacs");
    libedit.el_set(editor.line, EL_SIGNAL, 1); /* keeps the terminal right across Ctrl-Z and resizing */
    libedit.el_set(editor.line, EL_BIND, "^R", "em-inc-search-prev", NULL);
    libedit.el_set(editor.line, EL_BIND, "^W", "ed-delete-prev-word", NULL);
    libedit.el_source(editor.line, NULL);
}

void line_editor_close(void)
{
    if (editor.line) {
        libedit.el_end(editor.line);
        libedit.history_end(editor.history);
    }
    g_clear_pointer(&editor.history_path, g_free);
    editor.line = NULL;
}

static void read_edited(const char *prompt, GString *text)
{
    editor.prompt = prompt;
    int length;
    const char *line = libedit.el_gets(editor.line, &length);
    if (line && length > 0)
        g_string_append(text, line);
}

static void read_plain(const char *prompt, GString *text)
{
    fputs(prompt, stderr);
    char *line = NULL;
    size_t capacity = 0;
    if (getline(&line, &capacity, stdin) > 0)
        g_string_append(text, line);
    free(line);
    clearerr(stdin);
}

LineResult line_editor_read(const char *prompt, GString *text)
{
    size_t start = text->len;
    if (editor.line)
        read_edited(prompt, text);
    else
        read_plain(prompt, text);
    if (interrupt_pending() || text->len == start) {
        fputc('\n', stderr);
        return interrupt_pending() ? LINE_INTERRUPTED : LINE_END_OF_INPUT;
    }
    if (text->str[text->len - 1] != '\n')
        g_string_append_c(text, '\n');
    return LINE_READ;
}

void line_editor_remember(const char *entry)
{
    if (!editor.line)
        return;
    HistEvent event;
    libedit.history(editor.history, &event, H_ENTER, entry);
    if (editor.history_path) /* at once, so that a shell that is killed loses nothing */
        libedit.history(editor.history, &event, H_SAVE, editor.history_path);
}
