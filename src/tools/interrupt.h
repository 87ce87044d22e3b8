/* Turns Ctrl-C, SIGTERM and a hang-up into saint_cancel(). */
#pragma once

#include "src/saint.h"

#include <stdbool.h>

/* Whether the process was started to outlive its terminal, as by nohup. */
bool interrupt_ignores_hang_up(void);

/* From now on those signals cancel the work on `db`. Call it with NULL before closing `db`. If the work does not stop,
 * a further signal a second or more after the first ends the process. */
void interrupt_watch(SaintDb *db);

/* The signal that has come, or 0. */
int interrupt_pending(void);

/* Forgets a Ctrl-C that has been dealt with. The other signals stay pending. */
void interrupt_forget(void);
