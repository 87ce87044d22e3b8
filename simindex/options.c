#include "simindex/options.h"

#include <string.h>

static const char *const LABEL_NAMES[] = {
    [LABELS_NONE] = "none", [LABELS_PREDICATE] = "predicate", [LABELS_CLASS] = "class"};

static bool parse_number(const char *text, uint32_t least, uint32_t *number)
{
    guint64 value = 0;
    if (!g_ascii_string_to_unsigned(text, 10, least, INT32_MAX, &value, NULL))
        return false;
    *number = (uint32_t)value;
    return true;
}

bool index_options_set_depth(IndexOptions *options, const char *text, GError **error)
{
    if (!text)
        options->depth = 0;
    else if (strcmp(text, "full") == 0)
        options->depth = DEPTH_FULL;
    else if (!parse_number(text, 0, &options->depth))
        return FAIL(error, ERROR_MISUSE, "the depth must be a whole number from 0, or 'full', not '%s'", text);
    options->has_depth = text != NULL;
    return true;
}

bool index_options_set_labels(IndexOptions *options, const char *text, GError **error)
{
    for (IndexLabels labels = LABELS_UNSET; labels <= LABELS_CLASS; labels++) {
        if (g_strcmp0(text, LABEL_NAMES[labels]) == 0) {
            options->labels = labels;
            return true;
        }
    }
    return FAIL(error, ERROR_MISUSE, "the labels must be 'none', 'predicate' or 'class', not '%s'", text);
}

bool index_options_set_max_blocks(IndexOptions *options, const char *text, GError **error)
{
    if (!text)
        options->max_blocks = 0;
    else if (!parse_number(text, 1, &options->max_blocks))
        return FAIL(error, ERROR_MISUSE, "the most blocks must be a whole number from 1 to %d, not '%s'", INT32_MAX,
                    text);
    return true;
}

IndexLabels index_options_labels(const IndexOptions *options)
{
    if (options->labels != LABELS_UNSET)
        return options->labels;
    return index_options_exact(options) ? LABELS_NONE : LABELS_CLASS;
}

const char *index_labels_name(IndexLabels labels)
{
    return LABEL_NAMES[labels];
}
