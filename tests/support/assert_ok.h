/* Assertions that show the library's own message when they fail. */
#pragma once

#include "base/error.h"
#include "src/saint.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

/* For a call that takes `&error` and gives false or NULL on failure. */
#define assert_succeeds(call)                                                                                          \
    do {                                                                                                               \
        GError *error = NULL;                                                                                          \
        if (!(call))                                                                                                   \
            stop_test(#call, error ? error->message : "no message", __FILE__, __LINE__);                               \
    } while (0)

#define assert_fails(call, expected_code, words)                                                                       \
    do {                                                                                                               \
        g_autoptr(GError) error = NULL;                                                                                \
        if ((call) || !error || error->code != (expected_code) || !strstr(error->message, words))                      \
            stop_test(#call, error ? error->message : "no failure", __FILE__, __LINE__);                               \
    } while (0)

/* For a call that gives a SaintStatus. */
#define assert_status(db, call, expected, words)                                                                       \
    do {                                                                                                               \
        if ((call) != (expected) || !strstr(saint_error(db), words))                                                   \
            stop_test(#call, saint_error(db), __FILE__, __LINE__);                                                     \
    } while (0)

#define assert_ok(db, call) assert_status(db, call, SAINT_OK, "")

/* For a call that gives NULL or a description of its failure. */
#define assert_no_failure(call)                                                                                        \
    do {                                                                                                               \
        g_autofree char *description = (call);                                                                         \
        if (description)                                                                                               \
            stop_test(#call, description, __FILE__, __LINE__);                                                         \
    } while (0)

G_GNUC_NORETURN static inline void stop_test(const char *call, const char *message, const char *file, int line)
{
    print_error("%s: %s\n", call, message);
    _fail(file, line);
    abort();
}
