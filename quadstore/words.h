/* What the keyword index takes for words. Private to quadstore/. */
#pragma once

#include "base/text.h"

#include <glib.h>

/* Takes the next run of letters and digits off `*text`, and puts it in `word` without case and accents. Returns false
 * if there is none. */
bool words_next(Text *text, GString *word);
