/* REGEX and REPLACE. */
#include "rdf/utf8.h"
#include "sparql/functions.h"

/* Compiles the pattern in the second argument, with the flags in argument `flags_at` if the call has so many. */
static Regex *regex_of(const Call *call, uint32_t flags_at)
{
    Evaluator *evaluator = call->evaluator;
    Value flags = call->expr->n_args > flags_at ? call->args[flags_at] : value_string(TEXT(""));
    if (evaluator->fatal || !value_is_text(&call->args[0]) || call->args[1].type != VALUE_STRING ||
        flags.type != VALUE_STRING || !utf8_is_valid(call->args[0].term.value))
        return NULL;
    if (!evaluator->regexes)
        evaluator->regexes = regex_cache_new(evaluator->budget);
    return regex_cache_get(evaluator->regexes, call->args[1].term.value, flags.term.value, &evaluator->fatal);
}

Value function_regex(const Call *call)
{
    Regex *regex = regex_of(call, 2);
    return regex ? value_boolean(regex_find(regex, call->args[0].term.value, 0, &call->evaluator->fatal))
                 : value_error();
}

/* Every backslash must escape a backslash or dollar, and every other dollar must precede a digit. */
static bool is_valid_replacement(Text replacement)
{
    for (size_t i = 0; i < replacement.length; i++) {
        char byte = replacement.data[i];
        if (byte != '\\' && byte != '$')
            continue;
        if (++i == replacement.length)
            return false;
        char next = replacement.data[i];
        if (byte == '$' ? !g_ascii_isdigit(next) : next != '\\' && next != '$')
            return false;
    }
    return true;
}

static void append_replacement(Evaluator *evaluator, const Regex *regex, Text text, Text replacement)
{
    enum { LAST_ONE_DIGIT_GROUP = 9 };
    for (size_t i = 0; i < replacement.length; i++) {
        if (replacement.data[i] != '$') {
            i += replacement.data[i] == '\\';
            draft_append(evaluator, text_slice(replacement, i, i + 1));
            continue;
        }
        size_t group = 0, last_group = MAX(regex_count_groups(regex), LAST_ONE_DIGIT_GROUP);
        while (i + 1 < replacement.length && g_ascii_isdigit(replacement.data[i + 1]) &&
               group * 10 + (size_t)(replacement.data[i + 1] - '0') <= last_group)
            group = group * 10 + (size_t)(replacement.data[++i] - '0');
        RegexSpan span = regex_group(regex, group);
        draft_append(evaluator, text_slice(text, span.start, span.end));
    }
}

Value function_replace(const Call *call)
{
    Evaluator *evaluator = call->evaluator;
    Regex *regex = regex_of(call, 3);
    Text text = call->args[0].term.value, replacement = call->args[2].term.value;
    if (!regex || call->args[2].type != VALUE_STRING || regex_matches_empty(regex) ||
        !(regex_is_literal(regex) || is_valid_replacement(replacement)))
        return value_error();
    size_t done = 0;
    while (!evaluator->fatal && regex_find(regex, text, done, &evaluator->fatal)) {
        RegexSpan match = regex_group(regex, 0);
        draft_append(evaluator, text_slice(text, done, match.start));
        if (regex_is_literal(regex))
            draft_append(evaluator, replacement);
        else
            append_replacement(evaluator, regex, text, replacement);
        if (match.start == match.end) { /* As with a lone \b: XPath allows no empty match. */
            draft_finish(evaluator, &call->args[0]);
            return value_error();
        }
        done = match.end;
    }
    draft_append(evaluator, text_slice(text, done, text.length));
    return draft_finish(evaluator, &call->args[0]);
}
