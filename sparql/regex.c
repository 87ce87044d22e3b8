/* A search must stay open to cancellation, but PCRE2 counts its steps anew at each place where it starts. So one call
 * tries few places with few steps each, and the budget is checked between calls. A pattern that needs more steps gets
 * them at one place a call. */
#include "sparql/regex.h"

#include "rdf/utf8.h"
#include "sparql/regex_syntax.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>
#include <xxhash.h>

enum {
    QUICK_PLACES = 512,
    QUICK_STEPS = 10000,
    MAX_STEPS = 50000000,
    FIRST_STACK_BYTES = 32 << 10,
    MAX_STACK_BYTES = 64 << 20,
    MAX_CACHED = 1024,
    MAX_CACHED_BYTES = 16 << 20,
    MAX_SHOWN_BYTES = 60,
};

struct Regex {
    Text pattern; /* with `flags`, the key; owned */
    unsigned flags;
    RegexCache *cache;
    pcre2_code *code; /* NULL if the pattern is wrong */
    pcre2_match_data *match;
    bool matches_empty;
};

struct RegexCache {
    const Budget *budget;
    GHashTable *regexes;
    size_t bytes;
    Regex *last;
    pcre2_match_context *context;
    pcre2_jit_stack *stack; /* NULL until the one on the thread's stack proves too small */
};

static guint regex_hash(const void *key)
{
    const Regex *regex = key;
    return (guint)XXH3_64bits(regex->pattern.data, regex->pattern.length) + regex->flags;
}

static gboolean regex_equal(const void *a, const void *b)
{
    const Regex *x = a, *y = b;
    return x->flags == y->flags && text_equal(x->pattern, y->pattern);
}

static void regex_free(void *data)
{
    Regex *regex = data;
    pcre2_match_data_free(regex->match);
    pcre2_code_free(regex->code);
    g_free((char *)regex->pattern.data);
    g_free(regex);
}

RegexCache *regex_cache_new(const Budget *budget)
{
    RegexCache *cache = g_new0(RegexCache, 1);
    cache->budget = budget;
    cache->regexes = g_hash_table_new_full(regex_hash, regex_equal, regex_free, NULL);
    cache->context = pcre2_match_context_create(NULL);
    pcre2_set_heap_limit(cache->context, MAX_STACK_BYTES >> 10);
    return cache;
}

void regex_cache_free(RegexCache *cache)
{
    if (!cache)
        return;
    g_hash_table_unref(cache->regexes);
    pcre2_match_context_free(cache->context);
    pcre2_jit_stack_free(cache->stack);
    g_free(cache);
}

static size_t next_character_start(Text text, size_t offset)
{
    while (offset < text.length && utf8_is_continuation(text.data[offset]))
        offset++;
    return offset;
}

static bool give_up(const Regex *regex, const char *what, int code, GError **error)
{
    PCRE2_UCHAR reason[128];
    pcre2_get_error_message(code, reason, sizeof reason);
    size_t shown = next_character_start(regex->pattern, MIN(regex->pattern.length, MAX_SHOWN_BYTES));
    return FAIL(error, ERROR_LIMIT, "the regular expression \"%.*s%s\" %s (%s); simplify it", (int)shown,
                regex->pattern.data, shown < regex->pattern.length ? "..." : "", what, (const char *)reason);
}

static size_t size_of(const Regex *regex)
{
    size_t interpreted = 0, compiled = 0;
    pcre2_pattern_info(regex->code, PCRE2_INFO_SIZE, &interpreted);
    pcre2_pattern_info(regex->code, PCRE2_INFO_JITSIZE, &compiled);
    return regex->pattern.length + interpreted + compiled;
}

static void compile(Regex *regex, GError **error)
{
    g_autoptr(GString) translated = g_string_new(NULL);
    if (!regex_translate(regex->pattern, regex->flags, translated, NULL))
        return;
    uint32_t options = PCRE2_UTF | PCRE2_UCP | PCRE2_DOTALL | PCRE2_MATCH_UNSET_BACKREF | PCRE2_USE_OFFSET_LIMIT |
                       (regex->flags & REGEX_IGNORE_CASE ? PCRE2_CASELESS : 0);
    int code;
    PCRE2_SIZE offset;
    regex->code = pcre2_compile((PCRE2_SPTR)translated->str, translated->len, options, &code, &offset, NULL);
    if (!regex->code) {
        give_up(regex, "is too large", code, error);
        return;
    }
    pcre2_jit_compile(regex->code, PCRE2_JIT_COMPLETE); /* If it fails, pcre2_match() interprets. */
    regex->match = pcre2_match_data_create_from_pattern(regex->code, NULL);
    regex->matches_empty = regex_find(regex, TEXT(""), 0, error);
}

static Regex *add(RegexCache *cache, const Regex *key, GError **error)
{
    if (g_hash_table_size(cache->regexes) >= MAX_CACHED || cache->bytes > MAX_CACHED_BYTES) {
        g_hash_table_remove_all(cache->regexes);
        cache->bytes = 0;
    }
    Regex *regex = g_new(Regex, 1);
    Text pattern = {g_memdup2(key->pattern.data, key->pattern.length), key->pattern.length};
    *regex = (Regex){.pattern = pattern, .flags = key->flags, .cache = cache};
    if (budget_check(cache->budget, error))
        compile(regex, error);
    cache->bytes += size_of(regex);
    g_hash_table_add(cache->regexes, regex);
    return regex;
}

Regex *regex_cache_get(RegexCache *cache, Text pattern, Text flags, GError **error)
{
    Regex key = {.pattern = pattern};
    if (!regex_parse_flags(flags, &key.flags))
        return NULL;
    if (!cache->last || !regex_equal(cache->last, &key))
        cache->last = g_hash_table_lookup(cache->regexes, &key);
    if (!cache->last)
        cache->last = add(cache, &key, error);
    return cache->last->code && !(error && *error) ? cache->last : NULL;
}

static int try_places(Regex *regex, Text text, size_t first, size_t last, uint32_t steps)
{
    RegexCache *cache = regex->cache;
    pcre2_set_match_limit(cache->context, steps);
    pcre2_set_offset_limit(cache->context, last < text.length ? last : PCRE2_UNSET);
    for (;;) {
        int result = pcre2_match(regex->code, (PCRE2_SPTR)(text.length ? text.data : ""), text.length, first,
                                 PCRE2_NO_UTF_CHECK, regex->match, cache->context);
        if (result != PCRE2_ERROR_JIT_STACKLIMIT || cache->stack)
            return result;
        cache->stack = pcre2_jit_stack_create(FIRST_STACK_BYTES, MAX_STACK_BYTES, NULL);
        if (!cache->stack)
            return result;
        pcre2_jit_stack_assign(cache->context, NULL, cache->stack);
    }
}

bool regex_find(Regex *regex, Text text, size_t from, GError **error)
{
    bool quick = true;
    do {
        size_t last = quick ? next_character_start(text, from + QUICK_PLACES) : from;
        int result = try_places(regex, text, from, last, quick ? QUICK_STEPS : MAX_STEPS);
        if (result >= 0)
            return true;
        if (result == PCRE2_ERROR_MATCHLIMIT && quick)
            quick = false;
        else if (result != PCRE2_ERROR_NOMATCH)
            return give_up(regex, "needs too much backtracking", result, error);
        else if (last >= text.length)
            return false;
        else
            from = next_character_start(text, last + 1);
    } while (budget_check(regex->cache->budget, error));
    return false;
}

size_t regex_count_groups(const Regex *regex)
{
    return pcre2_get_ovector_count(regex->match) - 1;
}

RegexSpan regex_group(const Regex *regex, size_t group)
{
    const PCRE2_SIZE *offsets = pcre2_get_ovector_pointer(regex->match);
    if (group > regex_count_groups(regex) || offsets[2 * group] == PCRE2_UNSET)
        return (RegexSpan){0, 0};
    return (RegexSpan){offsets[2 * group], offsets[2 * group + 1]};
}

bool regex_matches_empty(const Regex *regex)
{
    return regex->matches_empty;
}

bool regex_is_literal(const Regex *regex)
{
    return regex->flags & REGEX_LITERAL;
}
