#include "quadstore/words.h"

typedef struct {
    gunichar first, last;
} CharacterRange;

/* Unicode's blocks of combining diacritics, and the optional vowel points of Hebrew and Arabic. Other marks, such as
 * the vowels of Indic scripts, tell words apart. */
static const CharacterRange ACCENTS[] = {{0x0300, 0x036F}, {0x0591, 0x05C7}, {0x064B, 0x065F}, {0x1AB0, 0x1AFF},
                                         {0x1DC0, 0x1DFF}, {0x20D0, 0x20FF}, {0xFE20, 0xFE2F}};

/* Letters that Unicode does not decompose, though readers take them for variants. */
static const struct {
    gunichar letter;
    const char *plain;
} VARIANTS[] = {{U'ß', "ss"}, {U'æ', "ae"}, {U'ø', "o"}, {U'đ', "d"}, {U'ħ', "h"}, {U'ł', "l"}, {U'œ', "oe"}};

static bool is_accent(gunichar character)
{
    for (size_t i = 0; i < G_N_ELEMENTS(ACCENTS); i++)
        if (character >= ACCENTS[i].first && character <= ACCENTS[i].last)
            return true;
    return false;
}

static bool is_in_word(gunichar character)
{
    return g_unichar_isalnum(character) || g_unichar_ismark(character);
}

static void append_without_case(GString *word, gunichar character)
{
    character = g_unichar_tolower(g_unichar_toupper(character)); /* which also joins the two lower-case sigmas */
    for (size_t i = 0; i < G_N_ELEMENTS(VARIANTS); i++) {
        if (VARIANTS[i].letter == character) {
            g_string_append(word, VARIANTS[i].plain);
            return;
        }
    }
    g_string_append_unichar(word, character);
}

/* Returns whether the character is part of a word. */
static bool append_folded(GString *word, gunichar character)
{
    if (!g_unichar_validate(character) || !is_in_word(character))
        return false;
    gunichar parts[G_UNICHAR_MAX_DECOMPOSITION_LENGTH];
    size_t n_parts = g_unichar_fully_decompose(character, true, parts, G_N_ELEMENTS(parts));
    for (size_t i = 0; i < n_parts; i++)
        if (is_in_word(parts[i]) && !is_accent(parts[i]))
            append_without_case(word, parts[i]);
    return true;
}

bool words_next(Text *text, GString *word)
{
    g_string_truncate(word, 0);
    while (text->length > 0) {
        size_t size = 1;
        bool continues = g_ascii_isalnum(text->data[0]);
        if (continues) {
            g_string_append_c(word, g_ascii_tolower(text->data[0]));
        } else if ((unsigned char)text->data[0] >= 0x80) {
            gunichar character = g_utf8_get_char_validated(text->data, (gssize)text->length);
            continues = append_folded(word, character);
            size = continues ? (size_t)g_unichar_to_utf8(character, NULL) : 1;
        }
        if (!continues && word->len > 0)
            break;
        *text = (Text){text->data + size, text->length - size};
    }
    return word->len > 0;
}
