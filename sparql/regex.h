/* XPath's regular expressions, run by PCRE2. One thread at a time may use a cache and its expressions. */
#pragma once

#include "base/budget.h"
#include "base/text.h"

typedef struct RegexCache RegexCache;
typedef struct Regex Regex;

/* Long searches end when `budget` says so. It must outlive the cache. */
RegexCache *regex_cache_new(const Budget *budget);
void regex_cache_free(RegexCache *cache);

/* Lends the compiled expression until the next call. Returns NULL for a wrong pattern or flag, and also sets `error`
 * for a right one that is too large to compile. */
Regex *regex_cache_get(RegexCache *cache, Text pattern, Text flags, GError **error);

/* Looks for the first match from the offset `from` on, in valid UTF-8. Returns false if there is none, and also sets
 * `error` if it had to give up. */
bool regex_find(Regex *regex, Text text, size_t from, GError **error);

typedef struct {
    size_t start, end;
} RegexSpan;

/* Where a group lay in the last match, which is group 0. Empty if it took no part or does not exist. */
RegexSpan regex_group(const Regex *regex, size_t group);

size_t regex_count_groups(const Regex *regex);
bool regex_matches_empty(const Regex *regex);

/* Whether it has the flag q. */
bool regex_is_literal(const Regex *regex);
