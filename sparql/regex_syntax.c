/* Translates in one pass, with no recursion. Every character that stands for itself is written as a letter, a digit or
 * a number, so nothing that is special to PCRE2 alone can get through. */
#include "sparql/regex_syntax.h"

#include "rdf/utf8.h"
#include "sparql/regex_classes.h"

enum { END = -1, COUNT_CAP = 100000000 };

typedef struct {
    const char *at, *end;
    unsigned flags;
    bool in_class;
    GString *out;
    GString *exact;      /* the members of the current class that must match in their own case, despite the flag i */
    GArray *open_groups; /* of unsigned: each one's number, or 0 if it captures nothing */
    unsigned n_groups;
    bool can_repeat; /* an atom has just ended */
    GString *prefix;
    bool prefix_grows;
    size_t prefix_before_atom;
} Translator;

bool regex_parse_flags(Text letters, unsigned *flags)
{
    static const char known[] = {'s', 'm', 'i', 'x', 'q'}; /* in the order of their bits */
    *flags = 0;
    for (size_t i = 0; i < letters.length; i++) {
        const char *found = memchr(known, letters.data[i], sizeof known);
        if (!found)
            return false;
        *flags |= 1U << (found - known);
    }
    if (*flags & REGEX_LITERAL)
        *flags &= REGEX_LITERAL | REGEX_IGNORE_CASE;
    return true;
}

static bool is_one_of(int character, const char *choices)
{
    return character > 0 && character <= SCHAR_MAX && strchr(choices, character);
}

/* The next byte, which is all that the grammar needs to see ahead. */
static int peek(Translator *translator)
{
    if (translator->flags & REGEX_IGNORE_SPACE && !translator->in_class)
        while (translator->at < translator->end && is_one_of(*translator->at, " \t\n\r"))
            translator->at++;
    return translator->at < translator->end ? (unsigned char)*translator->at : END;
}

static int take(Translator *translator)
{
    uint32_t character;
    if (peek(translator) == END)
        return END;
    translator->at += utf8_decode(translator->at, translator->end, &character);
    return (int)character;
}

static bool accept(Translator *translator, char byte)
{
    bool found = peek(translator) == byte;
    translator->at += found;
    return found;
}

static bool at_digit(Translator *translator)
{
    return is_one_of(peek(translator), "0123456789");
}

static void put_character(GString *out, int character)
{
    if (character <= SCHAR_MAX && g_ascii_isalnum(character))
        g_string_append_c(out, (char)character);
    else
        g_string_append_printf(out, "\\x{%x}", (unsigned)character);
}

/* The character that a backslash and `letter` stand for, or END if they stand for no single one. */
static int escaped_character(int letter)
{
    if (is_one_of(letter, "nrt"))
        return letter == 'n' ? '\n' : letter == 'r' ? '\r' : '\t';
    return letter > 0 && letter <= SCHAR_MAX && g_ascii_ispunct(letter) ? letter : END;
}

/* Writes what follows a backslash and `letter` as members of a class. */
static bool put_class_escape(Translator *translator, int letter)
{
    if (letter != 'p' && letter != 'P')
        return regex_put_shorthand(translator->out, letter);
    if (!accept(translator, '{'))
        return false;
    g_autoptr(GString) name = g_string_new(NULL);
    while (peek(translator) > 0 && peek(translator) != '}')
        g_string_append_unichar(name, (gunichar)take(translator));
    GString *members = translator->flags & REGEX_IGNORE_CASE ? translator->exact : translator->out;
    return accept(translator, '}') && regex_put_property(members, name->str, letter == 'P');
}

/* Makes a class of the members written since `start`, and of the exact ones. */
static void close_class(Translator *translator, size_t start, bool negated)
{
    GString *out = translator->out, *exact = translator->exact;
    const char *opening = negated ? "[^" : "[";
    g_autofree char *members = g_strdup(out->str + start);
    g_string_truncate(out, start);
    if (!exact->len)
        g_string_append_printf(out, "%s%s]", opening, members);
    else if (!*members)
        g_string_append_printf(out, "(?-i:%s%s])", opening, exact->str);
    else if (negated)
        g_string_append_printf(out, "(?:(?![%s])(?-i:[^%s]))", members, exact->str);
    else /* Atomic, or a character that is in both would double the backtracking. */
        g_string_append_printf(out, "(?>[%s]|(?-i:[%s]))", members, exact->str);
    g_string_truncate(exact, 0);
}

static bool comes_next(const Translator *translator, Text text)
{
    return text_has_prefix((Text){translator->at, (size_t)(translator->end - translator->at)}, text);
}

static bool class_member(Translator *translator)
{
    int first = take(translator);
    if (first == END || first == '[' || first == ']')
        return false;
    if (first == '\\') {
        int letter = take(translator);
        first = escaped_character(letter);
        if (first == END)
            return put_class_escape(translator, letter);
    }
    put_character(translator->out, first);
    if (comes_next(translator, TEXT("-]")) || comes_next(translator, TEXT("-[")) ||
        comes_next(translator, TEXT("--[")) || !accept(translator, '-'))
        return true;
    int last = take(translator);
    if (last == '\\')
        last = escaped_character(take(translator));
    if (last < first)
        return false;
    g_string_append_c(translator->out, '-');
    put_character(translator->out, last);
    return true;
}

/* After its '['. [A-[B]] becomes (?:[A](?<![B])), and B may subtract in its turn. */
static bool character_class(Translator *translator)
{
    GString *out = translator->out;
    translator->in_class = true;
    size_t n_subtractions = 0;
    for (;; n_subtractions++) {
        size_t start = out->len;
        bool negated = accept(translator, '^');
        do {
            if (!class_member(translator))
                return false;
        } while (peek(translator) != ']' && !comes_next(translator, TEXT("-[")));
        close_class(translator, start, negated);
        if (accept(translator, ']'))
            break;
        translator->at += strlen("-[");
        g_string_insert(out, (gssize)start, "(?:");
        g_string_append(out, "(?<!");
    }
    for (; n_subtractions && accept(translator, ']'); n_subtractions--)
        g_string_append(out, "))");
    translator->in_class = false;
    return n_subtractions == 0;
}

/* It takes as many digits as name a group, and that group must have been closed. */
static bool back_reference(Translator *translator, unsigned group)
{
    while (at_digit(translator) && group * 10 + (unsigned)(peek(translator) - '0') <= translator->n_groups)
        group = group * 10 + (unsigned)(take(translator) - '0');
    for (guint i = 0; i < translator->open_groups->len; i++)
        if (g_array_index(translator->open_groups, unsigned, i) == group)
            return false;
    g_string_append_printf(translator->out, "\\g{%u}", group);
    return group <= translator->n_groups;
}

static bool special_escape(Translator *translator, int letter)
{
    if (is_one_of(letter, "123456789"))
        return back_reference(translator, (unsigned)(letter - '0'));
    if (letter == 'b' || letter == 'B') {
        g_string_append_printf(translator->out, "(?:\\%c)", letter);
        return true;
    }
    size_t start = translator->out->len;
    bool valid = put_class_escape(translator, letter);
    close_class(translator, start, false);
    return valid;
}

static unsigned take_count(Translator *translator)
{
    unsigned count = 0;
    while (at_digit(translator)) {
        count = count * 10 + (unsigned)(take(translator) - '0');
        count = MIN(count, COUNT_CAP);
    }
    g_string_append_printf(translator->out, "%u", count);
    return count;
}

/* After its '{'. */
static bool counts(Translator *translator)
{
    if (!at_digit(translator))
        return false;
    unsigned least = take_count(translator);
    if (accept(translator, ',')) {
        g_string_append_c(translator->out, ',');
        if (at_digit(translator) && take_count(translator) < least)
            return false;
    }
    g_string_append_c(translator->out, '}');
    return accept(translator, '}');
}

static bool quantifier(Translator *translator, int first)
{
    g_string_append_c(translator->out, (char)first);
    if (!translator->can_repeat || (first == '{' && !counts(translator)))
        return false;
    if (accept(translator, '?'))
        g_string_append_c(translator->out, '?');
    g_string_truncate(translator->prefix, translator->prefix_before_atom);
    return true;
}

static bool open_group(Translator *translator)
{
    bool captures = !accept(translator, '?');
    unsigned number = captures ? ++translator->n_groups : 0;
    g_array_append_val(translator->open_groups, number);
    g_string_append(translator->out, captures ? "(" : "(?:");
    return captures || accept(translator, ':');
}

static bool close_group(Translator *translator)
{
    if (!translator->open_groups->len)
        return false;
    g_array_set_size(translator->open_groups, translator->open_groups->len - 1);
    g_string_append_c(translator->out, ')');
    return true;
}

static const char *fixed_translation(int character, unsigned flags)
{
    switch (character) {
    case '.':
        return flags & REGEX_DOT_ALL ? "." : "[^\\n\\r]";
    case '^':
        return flags & REGEX_MULTILINE ? "(?:\\A|(?<=\\n)(?!\\z))" : "(?:\\A)";
    case '$':
        return flags & REGEX_MULTILINE ? "(?:(?=\\n)|(?<!\\n)\\z)" : "(?:\\z)";
    default:
        return "|";
    }
}

static bool metacharacter(Translator *translator, int character)
{
    if (is_one_of(character, "?*+{"))
        return quantifier(translator, character);
    translator->prefix_before_atom = translator->prefix->len;
    switch (character) {
    case '(':
        return open_group(translator);
    case ')':
        return close_group(translator);
    case '[':
        return character_class(translator);
    case '\\':
        return special_escape(translator, take(translator));
    case ']':
    case '}':
        return false;
    default:
        if (character == '|' && !translator->open_groups->len) {
            g_string_truncate(translator->prefix, 0);
            translator->prefix_before_atom = 0;
        }
        g_string_append(translator->out, fixed_translation(character, translator->flags));
        return true;
    }
}

static bool next_token(Translator *translator)
{
    bool is_first = translator->out->len == 0;
    int character = take(translator);
    bool is_special = !(translator->flags & REGEX_LITERAL) && is_one_of(character, "\\.^$|?*+{}()[]");
    if (is_special && character == '\\' && escaped_character(peek(translator)) != END) {
        character = escaped_character(take(translator));
        is_special = false;
    }
    if (is_special) {
        if (!metacharacter(translator, character))
            return false;
        translator->prefix_grows =
            is_first && character == '^' && !(translator->flags & (REGEX_MULTILINE | REGEX_IGNORE_CASE));
    } else {
        put_character(translator->out, character);
        translator->prefix_before_atom = translator->prefix->len;
        if (translator->prefix_grows)
            g_string_append_unichar(translator->prefix, (gunichar)character);
    }
    translator->can_repeat = !is_special || !is_one_of(character, "|?*+{(");
    return true;
}

bool regex_translate(Text pattern, unsigned flags, GString *translated, GString *prefix)
{
    if (!pattern.length || !utf8_is_valid(pattern))
        return !pattern.length;
    g_autoptr(GArray) open_groups = g_array_new(false, false, sizeof(unsigned));
    g_autoptr(GString) exact = g_string_new(NULL);
    g_autoptr(GString) unwanted = prefix ? NULL : g_string_new(NULL);
    Translator translator = {.at = pattern.data,
                             .end = pattern.data + pattern.length,
                             .flags = flags,
                             .out = translated,
                             .exact = exact,
                             .open_groups = open_groups,
                             .prefix = prefix ? prefix : unwanted};
    while (peek(&translator) != END)
        if (!next_token(&translator))
            return false;
    return open_groups->len == 0;
}

Text regex_literal_prefix(Arena *arena, Text pattern, Text flags)
{
    g_autoptr(GString) translated = g_string_new(NULL);
    g_autoptr(GString) prefix = g_string_new(NULL);
    unsigned parsed;
    if (!regex_parse_flags(flags, &parsed) || !regex_translate(pattern, parsed, translated, prefix))
        return TEXT("");
    return arena_text(arena, (Text){prefix->str, prefix->len});
}
