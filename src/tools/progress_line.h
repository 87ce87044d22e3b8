/* A line on standard error that shows a job's phase, rate and time left. */
#pragma once

#include "src/saint.h"

/* Shows the progress of `db`, if standard error is a terminal. */
void progress_line_attach(SaintDb *db);

/* Wipes the line, if it shows. Call it before printing anything else. */
void progress_line_clear(void);
