/* The named sets of characters in XSD's regular expressions. Both functions append members for the inside of a PCRE2
 * class, or return false for an unknown name. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* \s, \d, \w, \i, \c and their capitals. */
bool regex_put_shorthand(GString *out, int letter);

/* \p{name}: a general category such as Lu, or one of XSD 1.0's blocks such as IsGreek. */
bool regex_put_property(GString *out, const char *name, bool negated);
