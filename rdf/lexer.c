/* Space, names and numbers. The tokens between delimiters are in lexer_quoted.c. */
#include "rdf/lexer.h"

enum { LONGEST_DESCRIPTION = 40 };

/* The character classes of the grammars, as a bit set. */
enum {
    LETTER = 1 << 0, /* PN_CHARS_BASE */
    UNDERSCORE = 1 << 1,
    DIGIT = 1 << 2,
    MARK = 1 << 3, /* the middle dot, combining marks and ties */
    HYPHEN = 1 << 4,
    DOT = 1 << 5,
    COLON = 1 << 6,
    LABEL_START = LETTER | UNDERSCORE | DIGIT,
    NAME_PART = LABEL_START | MARK | HYPHEN | DOT,
};

static unsigned ascii_class(unsigned byte)
{
    static const unsigned char punctuation[128] = {['_'] = UNDERSCORE, ['-'] = HYPHEN, ['.'] = DOT, [':'] = COLON};
    return (byte | 0x20) - 'a' < 26 ? LETTER : byte - '0' < 10 ? DIGIT : punctuation[byte];
}

static unsigned wide_class(uint32_t character)
{
    static const struct {
        uint32_t first, last;
        unsigned class;
    } ranges[] = {{0xB7, 0xB7, MARK},       {0xC0, 0xD6, LETTER},     {0xD8, 0xF6, LETTER},
                  {0xF8, 0x2FF, LETTER},    {0x300, 0x36F, MARK},     {0x370, 0x37D, LETTER},
                  {0x37F, 0x1FFF, LETTER},  {0x200C, 0x200D, LETTER}, {0x203F, 0x2040, MARK},
                  {0x2070, 0x218F, LETTER}, {0x2C00, 0x2FEF, LETTER}, {0x3001, 0xD7FF, LETTER},
                  {0xF900, 0xFDCF, LETTER}, {0xFDF0, 0xFFFD, LETTER}, {0x10000, 0xEFFFF, LETTER}};
    for (size_t i = 0; i < G_N_ELEMENTS(ranges); i++)
        if (character <= ranges[i].last)
            return character >= ranges[i].first ? ranges[i].class : 0;
    return 0;
}

/* The size of the character at `at` if it is in one of `classes`, else 0. */
static inline size_t match(const char *at, const char *end, unsigned classes)
{
    if (at == end)
        return 0;
    uint32_t character = (unsigned char)*at;
    if (character < 0x80)
        return (ascii_class(character) & classes) != 0;
    size_t size = utf8_decode(at, end, &character);
    return size && wide_class(character) & classes ? size : 0;
}

static Text take_to(Lexer *lexer, const char *stop)
{
    Text text = {lexer->at, (size_t)(stop - lexer->at)};
    lexer->at = stop;
    return text;
}

/* Takes the longest name that does not end with a dot. */
static Text take_name(Lexer *lexer, unsigned first, unsigned others)
{
    const char *at = lexer->at;
    for (size_t size = match(at, lexer->end, first); size; size = match(at, lexer->end, others))
        at += size;
    while (at > lexer->at && at[-1] == '.')
        at--;
    return take_to(lexer, at);
}

bool lexer_fail(Lexer *lexer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *problem = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    lexer->problem = arena_text(lexer->arena, text_of(problem)).data;
    return false;
}

void lexer_skip_space(Lexer *lexer)
{
    for (bool in_comment = false; lexer->at < lexer->end; lexer->at++) {
        char byte = *lexer->at;
        in_comment = byte == '#' || (in_comment && byte != '\n' && byte != '\r');
        if (!in_comment && !is_space(byte))
            return;
    }
}

Text lexer_word(Lexer *lexer)
{
    return take_name(lexer, LETTER, NAME_PART);
}

Text lexer_variable_name(Lexer *lexer)
{
    return take_name(lexer, LABEL_START, LABEL_START | MARK);
}

bool lexer_blank_label(Lexer *lexer, Text *label)
{
    if (lexer_peek(lexer, 1) != ':')
        return lexer_fail(lexer, "a blank node label starts with '_:'");
    lexer->at += strlen("_:");
    *label = take_name(lexer, LABEL_START, NAME_PART);
    return label->length || lexer_fail(lexer, "expected a label after '_:', found %s", lexer_describe_next(lexer));
}

static Text without_backslashes(Arena *arena, Text name)
{
    char *plain = arena_bytes(arena, name.length);
    size_t length = 0;
    for (size_t i = 0; i < name.length; i++)
        if (name.data[i] != '\\')
            plain[length++] = name.data[i];
    return (Text){plain, length};
}

/* The size of the PLX at `at`, or 0. */
static size_t match_local_escape(const char *at, const char *end)
{
    if (end - at >= 3 && at[0] == '%' && g_ascii_isxdigit(at[1]) && g_ascii_isxdigit(at[2]))
        return 3;
    return end - at >= 2 && at[0] == '\\' && at[1] && strchr("_~.-!$&'()*+,;=/?#@%", at[1]) ? 2 : 0;
}

static const char *find_local_end(const char *at, const char *end, bool *has_backslash)
{
    const char *stop = at;
    for (unsigned classes = LABEL_START | COLON;; classes = NAME_PART | COLON) {
        size_t size = match(at, end, classes);
        if (!size && !(size = match_local_escape(at, end)))
            return stop;
        *has_backslash |= *at == '\\';
        if (*at != '.')
            stop = at + size;
        at += size;
    }
}

bool lexer_local_name(Lexer *lexer, Text *name)
{
    bool has_backslash = false;
    *name = take_to(lexer, find_local_end(lexer->at, lexer->end, &has_backslash));
    if (lexer_peek(lexer, 0) == '%')
        return lexer_fail(lexer, "'%%' in a prefixed name needs two hexadecimal digits after it");
    if (lexer_peek(lexer, 0) == '\\')
        return lexer_fail(lexer, "a prefixed name cannot hold this escape; write the whole IRI between '<' and '>'");
    if (has_backslash)
        *name = without_backslashes(lexer->arena, *name);
    return true;
}

static const char *find_language_end(const char *at, const char *end)
{
    const char *start = at;
    while (at < end && g_ascii_isalpha(*at))
        at++;
    while (at > start && end - at >= 2 && *at == '-' && g_ascii_isalnum(at[1]))
        for (at++; at < end && g_ascii_isalnum(*at);)
            at++;
    return at;
}

Text language_in_lower_case(Arena *arena, Text tag)
{
    size_t lower = 0;
    while (lower < tag.length && !g_ascii_isupper(tag.data[lower]))
        lower++;
    if (lower == tag.length)
        return tag;
    char *copy = arena_bytes(arena, tag.length);
    for (size_t i = 0; i < tag.length; i++)
        copy[i] = g_ascii_tolower(tag.data[i]);
    return (Text){copy, tag.length};
}

bool lexer_language(Lexer *lexer, Text *tag)
{
    lexer->at++;
    *tag = language_in_lower_case(lexer->arena, take_to(lexer, find_language_end(lexer->at, lexer->end)));
    return tag->length || lexer_fail(lexer, "expected a language tag after '@', found %s", lexer_describe_next(lexer));
}

static size_t count_digits(const Lexer *lexer, size_t from)
{
    size_t count = 0;
    while ((unsigned)lexer_peek(lexer, from + count) - '0' < 10)
        count++;
    return count;
}

static size_t sign_length(const Lexer *lexer, size_t from)
{
    return lexer_peek(lexer, from) == '+' || lexer_peek(lexer, from) == '-';
}

static size_t exponent_length(const Lexer *lexer, size_t from)
{
    if ((lexer_peek(lexer, from) | 0x20) != 'e')
        return 0;
    size_t lead = 1 + sign_length(lexer, from + 1), digits = count_digits(lexer, from + lead);
    return digits ? lead + digits : 0;
}

bool lexer_number(Lexer *lexer, Term *number)
{
    size_t length = sign_length(lexer, 0), whole = count_digits(lexer, length);
    length += whole;
    bool has_point = lexer_peek(lexer, length) == '.';
    size_t fraction = has_point ? count_digits(lexer, length + 1) : 0;
    if (!whole && !fraction)
        return false;
    if (fraction || (has_point && exponent_length(lexer, length + 1)))
        length += 1 + fraction;
    size_t exponent = exponent_length(lexer, length);
    Text datatype = exponent   ? TEXT(XSD_NAMESPACE "double")
                    : fraction ? TEXT(XSD_NAMESPACE "decimal")
                               : TEXT(XSD_NAMESPACE "integer");
    *number = (Term){TERM_TYPED, take_to(lexer, lexer->at + length + exponent), datatype};
    return true;
}

const char *lexer_describe_next(const Lexer *lexer)
{
    if (lexer->at == lexer->end)
        return "the end of the input";
    if (*lexer->at == '\n' || *lexer->at == '\r')
        return "the end of the line";
    char description[LONGEST_DESCRIPTION + sizeof "''"];
    uint32_t character;
    size_t size = utf8_decode(lexer->at, lexer->end, &character);
    if (!size) {
        g_snprintf(description, sizeof description, "the byte 0x%02X, which is not UTF-8", (unsigned char)*lexer->at);
    } else if (character == ' ') {
        return "a space";
    } else if (!g_unichar_isgraph(character)) {
        g_snprintf(description, sizeof description, "the character U+%04X", character);
    } else {
        Lexer ahead = {.at = lexer->at, .end = lexer->at + MIN(lexer->end - lexer->at, LONGEST_DESCRIPTION)};
        size_t word = take_name(&ahead, LABEL_START, NAME_PART | COLON).length;
        g_snprintf(description, sizeof description, "'%.*s'", (int)MAX(word, size), lexer->at);
    }
    return arena_text(lexer->arena, text_of(description)).data;
}

static bool is_name(Text text, unsigned first)
{
    Lexer lexer = {.at = text.data, .end = text.data + text.length};
    return take_name(&lexer, first, NAME_PART).length == text.length;
}

bool is_language_tag(Text text)
{
    return text.length && find_language_end(text.data, text.data + text.length) == text.data + text.length;
}

bool is_blank_label(Text text)
{
    return text.length && is_name(text, LABEL_START);
}

bool is_prefix_name(Text text)
{
    return !text.length || is_name(text, LETTER);
}

bool is_plain_local_name(Text text)
{
    bool has_backslash = false;
    return !text.length ||
           (find_local_end(text.data, text.data + text.length, &has_backslash) == text.data + text.length &&
            !has_backslash);
}
