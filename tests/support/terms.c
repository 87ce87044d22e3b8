#include "tests/support/terms.h"

#include "sparql/print.h"

typedef struct {
    Term term;
    const char *text;
} Interned;

static const Prefix PREFIXES[] = {
    {STATIC_TEXT(""), STATIC_TEXT(TEST_NAMESPACE)},
    {STATIC_TEXT("rdf"), STATIC_TEXT(RDF_NAMESPACE)},
    {STATIC_TEXT("xsd"), STATIC_TEXT(XSD_NAMESPACE)},
};

/* Not the product's hash or table of terms, so that a fault there cannot make expected and found answers agree. */
static guint hash_term(const void *key)
{
    const Term *term = key;
    guint hash = term->kind;
    for (size_t i = 0; i < term->value.length; i++)
        hash = hash * 31 + (unsigned char)term->value.data[i];
    return hash;
}

static gboolean same_term(const void *a, const void *b)
{
    return term_equal(a, b);
}

const Term *intern_term(const Term *term)
{
    static GHashTable *table;
    static Arena *arena;
    if (!term || term->kind == TERM_NONE)
        return NULL;
    if (!table) {
        table = g_hash_table_new(hash_term, same_term);
        arena = arena_new();
    }
    Interned *interned = g_hash_table_lookup(table, term);
    if (!interned) {
        g_autoptr(GString) text = g_string_new(NULL);
        print_term(text, (PrefixList){PREFIXES, G_N_ELEMENTS(PREFIXES)}, term);
        interned = ARENA_NEW(arena, Interned, 1);
        *interned = (Interned){term_copy(arena, term), arena_text(arena, text_of(text->str)).data};
        g_hash_table_add(table, interned);
    }
    return &interned->term;
}

const char *interned_text(const Term *term)
{
    return term ? ((const Interned *)term)->text : "UNDEF";
}

const Term *intern_literal(Text value, const char *language, const char *datatype)
{
    g_autofree char *tag = language ? g_ascii_strdown(language, -1) : NULL;
    Term term = tag        ? (Term){TERM_TAGGED, value, text_of(tag)}
                : datatype ? term_typed(value, text_of(datatype))
                           : term_string(value);
    return intern_term(&term);
}

static bool read_iri(Lexer *lexer, Text *iri)
{
    if (lexer_peek(lexer, 0) == '<')
        return lexer_iri(lexer, iri);
    Text name = lexer_word(lexer), local;
    if (!lexer_accept(lexer, ':') || !lexer_local_name(lexer, &local))
        return false;
    for (size_t i = 0; i < G_N_ELEMENTS(PREFIXES); i++) {
        if (text_equal(name, PREFIXES[i].name)) {
            g_autofree char *whole = g_strdup_printf("%s%.*s", PREFIXES[i].iri.data, (int)local.length, local.data);
            *iri = arena_text(lexer->arena, text_of(whole));
            return true;
        }
    }
    return false;
}

static bool accept_text(Lexer *lexer, Text text)
{
    bool found = text_has_prefix((Text){lexer->at, (size_t)(lexer->end - lexer->at)}, text);
    lexer->at += found ? text.length : 0;
    return found;
}

static bool read_literal(Lexer *lexer, Term *term)
{
    term->kind = TERM_STRING;
    if (!lexer_string(lexer, &term->value))
        return false;
    if (lexer_peek(lexer, 0) == '@') {
        term->kind = TERM_TAGGED;
        return lexer_language(lexer, &term->suffix);
    }
    Text datatype = TEXT(XSD_NAMESPACE "string");
    if (accept_text(lexer, TEXT("^^")) && !read_iri(lexer, &datatype))
        return false;
    *term = term_typed(term->value, datatype);
    return true;
}

static bool read_term(Lexer *lexer, Term *term)
{
    const char *start = lexer->at;
    if (accept_text(lexer, TEXT("UNDEF")) || lexer_number(lexer, term))
        return true;
    if (accept_text(lexer, TEXT("true")) || accept_text(lexer, TEXT("false"))) {
        *term = term_typed((Text){start, (size_t)(lexer->at - start)}, TEXT(XSD_NAMESPACE "boolean"));
        return true;
    }
    if (lexer_peek(lexer, 0) == '"')
        return read_literal(lexer, term);
    term->kind = lexer_peek(lexer, 0) == '_' ? TERM_BLANK : TERM_IRI;
    return term->kind == TERM_BLANK ? lexer_blank_label(lexer, &term->value) : read_iri(lexer, &term->value);
}

bool read_interned(Lexer *lexer, const Term **term)
{
    Term read = {.kind = TERM_NONE};
    if (!read_term(lexer, &read))
        return false;
    *term = intern_term(&read);
    return true;
}

const char *intern_string(const char *string)
{
    Term term = term_string(text_of(string));
    return string ? intern_term(&term)->value.data : NULL;
}
