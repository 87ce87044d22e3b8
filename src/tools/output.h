/* Standard output, unbuffered, as a SaintWrite. The first failure is kept and refuses all later writes. */
#pragma once

#include <glib.h>
#include <stddef.h>

/* Both ignore `context`. */
int output_write(void *context, const char *data, size_t length);
int output_discard(void *context, const char *data, size_t length);

void output_printf(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* The errno of the failure, or 0. Asking forgets it. */
int output_take_failure(void);
