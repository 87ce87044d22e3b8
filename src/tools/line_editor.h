/* Reads lines from the terminal with libedit's editing and history, or plainly where libedit is not installed. A
 * process has at most one editor. */
#pragma once

#include <glib.h>

typedef enum { LINE_READ, LINE_INTERRUPTED, LINE_END_OF_INPUT } LineResult;

/* The history is kept in the file that SAINT_HISTORY names, by default ~/.saint_history. An empty name keeps none. */
void line_editor_open(void);
void line_editor_close(void);

/* Appends the next line to `text`, ending in a newline. */
LineResult line_editor_read(const char *prompt, GString *text);

/* Adds an entry, which may have several lines, to the history. */
void line_editor_remember(const char *entry);
