/* The interactive shell of saint-query. */
#pragma once

#include "src/tools/answer.h"

/* Reads queries from the terminal and answers them until the input ends. `base` may be NULL. Returns SAINT_CANCELLED if
 * a signal other than Ctrl-C ended it. */
SaintStatus shell_run(SaintDb *db, const char *base, const AnswerOptions *options);
