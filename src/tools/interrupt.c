#include "src/tools/interrupt.h"

#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

static SaintDb *_Atomic watched;
static atomic_int pending;
static atomic_bool overdue;

/* saint_cancel() misses work that starts just after it, so an alarm repeats it. That also wakes a blocked write. */
static void cancel_until_stopped(void)
{
    SaintDb *db = watched;
    if (db)
        saint_cancel(db);
    alarm(1);
}

static void on_alarm(int number)
{
    (void)number;
    if (pending) {
        overdue = true;
        cancel_until_stopped();
    }
}

static void on_interrupt(int number)
{
    static const char message[] = "\nstopped without waiting; unfinished changes are lost\n";
    if (overdue) {
        ssize_t written = write(STDERR_FILENO, message, sizeof message - 1);
        (void)written;
        _exit(EXIT_FAILURE);
    }
    bool first = !pending;
    if (first || number != SIGINT)
        pending = number;
    if (first)
        cancel_until_stopped();
}

/* Without SA_RESTART, so that a blocked read or write returns. */
static void handle(int number, void (*handler)(int))
{
    struct sigaction action = {.sa_handler = handler};
    sigfillset(&action.sa_mask);
    sigaction(number, &action, NULL);
}

bool interrupt_ignores_hang_up(void)
{
    struct sigaction action;
    return sigaction(SIGHUP, NULL, &action) == 0 && action.sa_handler == SIG_IGN;
}

void interrupt_watch(SaintDb *db)
{
    watched = db;
    if (!db)
        return;
    handle(SIGALRM, on_alarm);
    handle(SIGINT, on_interrupt);
    handle(SIGTERM, on_interrupt);
    if (!interrupt_ignores_hang_up())
        handle(SIGHUP, on_interrupt);
}

int interrupt_pending(void)
{
    return pending;
}

void interrupt_forget(void)
{
    int expected = SIGINT;
    if (atomic_compare_exchange_strong(&pending, &expected, 0)) {
        alarm(0);
        overdue = false;
    }
}
