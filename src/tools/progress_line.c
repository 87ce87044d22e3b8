#include "src/tools/progress_line.h"

#include <glib.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { REDRAW_MICROSECONDS = 100 * 1000, PHASE_SIZE = 64, DEFAULT_COLUMNS = 80 };

static const char WIPE[] = "\r\033[K";

static struct {
    char phase[PHASE_SIZE];
    int64_t phase_start;
    uint64_t done_at_start;
    int64_t last_drawn;
    bool showing;
} line;

static void append_amount(GString *text, double amount, const char *unit)
{
    static const char *const multiples[] = {"", "k", "M", "G", "T"};
    size_t multiple = 0;
    for (; amount >= 1000 && multiple + 1 < G_N_ELEMENTS(multiples); multiple++)
        amount /= 1000;
    g_string_append_printf(text, "%.*f", multiple > 0, amount);
    if (strcmp(unit, "bytes") == 0)
        g_string_append_printf(text, " %sB", multiples[multiple]);
    else
        g_string_append_printf(text, "%s %s", multiples[multiple], unit);
}

static void append_pace(GString *text, double rate, uint64_t done, uint64_t total, const char *unit)
{
    g_string_append(text, ", ");
    append_amount(text, rate, unit);
    g_string_append(text, "/s");
    if (total && done <= total) {
        unsigned seconds = (unsigned)MIN((double)(total - done) / rate + 0.5, G_MAXINT32);
        g_string_append_printf(text, ", %u:%02u left", seconds / 60, seconds % 60);
    }
}

static void draw(const char *text)
{
    struct winsize size;
    int columns = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col ? size.ws_col : DEFAULT_COLUMNS;
    fprintf(stderr, "%s%.*s", WIPE, columns - 1, text); /* a line that wraps cannot be wiped */
    line.showing = true;
}

static void on_progress(void *context, const char *phase, uint64_t done, uint64_t total, const char *unit)
{
    (void)context;
    int64_t now = g_get_monotonic_time();
    if (strncmp(phase, line.phase, PHASE_SIZE - 1) != 0 || done < line.done_at_start) {
        g_strlcpy(line.phase, phase, PHASE_SIZE);
        line.phase_start = now;
        line.done_at_start = done;
    } else if (now - line.last_drawn < REDRAW_MICROSECONDS) {
        return;
    }
    line.last_drawn = now;

    g_autoptr(GString) text = g_string_new(phase);
    if (total) {
        g_string_append_printf(text, ": %.0f%%", 100.0 * (double)MIN(done, total) / (double)total);
    } else if (done) {
        g_string_append(text, ": ");
        append_amount(text, (double)done, unit);
    }
    double seconds = (double)(now - line.phase_start) / G_USEC_PER_SEC;
    if (seconds > 0 && done > line.done_at_start)
        append_pace(text, (double)(done - line.done_at_start) / seconds, done, total, unit);
    draw(text->str);
}

void progress_line_attach(SaintDb *db)
{
    if (isatty(STDERR_FILENO))
        saint_on_progress(db, on_progress, NULL);
}

void progress_line_clear(void)
{
    if (line.showing)
        fputs(WIPE, stderr);
    line.showing = false;
}
