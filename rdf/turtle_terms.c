#include "rdf/turtle_terms.h"

#include "rdf/iri.h"
#include "rdf/prefix.h"

/* A fresh label is this and a number. A document's label that starts with it gets a second one. */
#define FRESH_MARK "_"

static guint hash_prefix(gconstpointer key)
{
    const Prefix *prefix = key;
    guint hash = 0;
    for (size_t i = 0; i < prefix->name.length; i++)
        hash = hash * 31 + (unsigned char)prefix->name.data[i];
    return hash;
}

static gboolean equal_prefixes(gconstpointer a, gconstpointer b)
{
    return text_equal(((const Prefix *)a)->name, ((const Prefix *)b)->name);
}

void turtle_terms_init(TurtleTerms *terms, const Document *document, Budget *budget)
{
    *terms = (TurtleTerms){.prefixes = g_hash_table_new_full(hash_prefix, equal_prefixes, g_free, NULL),
                           .base = g_strdup(document->base)};
    window_init(&terms->window, document, budget);
}

void turtle_terms_clear(TurtleTerms *terms)
{
    window_clear(&terms->window);
    g_hash_table_unref(terms->prefixes);
    g_free(terms->base);
}

bool turtle_expected(TurtleTerms *terms, const char *what)
{
    Lexer *lexer = &terms->window.lexer;
    return lexer_fail(lexer, "expected %s, found %s", what, lexer_describe_next(lexer));
}

bool turtle_accept(TurtleTerms *terms, char byte)
{
    return window_next(&terms->window) == byte && lexer_accept(&terms->window.lexer, byte);
}

bool turtle_accept_keyword(TurtleTerms *terms, Text keyword, KeywordCase letters)
{
    if ((window_next(&terms->window) | ('a' - 'A')) != keyword.data[0])
        return false;
    Lexer ahead = terms->window.lexer;
    Text word = lexer_word(&ahead);
    if (word.length != keyword.length || lexer_peek(&ahead, 0) == ':' ||
        (letters == IN_ANY_CASE ? g_ascii_strncasecmp : strncmp)(word.data, keyword.data, word.length) != 0)
        return false;
    terms->window.lexer.at = ahead.at;
    return true;
}

/* Reads an IRI or a string. */
static bool read_quoted(TurtleTerms *terms, bool (*token)(Lexer *, Text *), Text *text)
{
    Lexer *lexer = &terms->window.lexer;
    lexer->repair = NULL;
    if (!window_token(&terms->window, token, text))
        return false;
    if (lexer->repair && !terms->repair) {
        terms->repair = lexer->repair;
        terms->repair_place = window_place(&terms->window, terms->window.token);
    }
    return true;
}

static bool read_reference(TurtleTerms *terms, Text *iri)
{
    Lexer *lexer = &terms->window.lexer;
    if (!read_quoted(terms, lexer_iri, iri))
        return false;
    if (iri_is_absolute(*iri))
        return true;
    if (!terms->base) {
        lexer->at = terms->window.token;
        return lexer_fail(lexer, NO_BASE);
    }
    *iri = iri_resolve(lexer->arena, text_of(terms->base), *iri);
    return true;
}

static bool read_prefixed_name(TurtleTerms *terms, const char *role, Text *iri)
{
    Lexer *lexer = &terms->window.lexer;
    Text name = lexer_word(lexer), local;
    if (!lexer_accept(lexer, ':')) {
        lexer->at = name.data;
        return turtle_expected(terms, role);
    }
    const Prefix *prefix = g_hash_table_lookup(terms->prefixes, &(Prefix){.name = name});
    if (!prefix) {
        lexer->at = name.data;
        g_autofree char *shown = g_strndup(name.data, name.length);
        return lexer_fail(lexer, "prefix '%s:' is not declared; add an @prefix line for it", shown);
    }
    if (!lexer_local_name(lexer, &local))
        return false;
    *iri = arena_join(lexer->arena, prefix->iri, local);
    return true;
}

bool turtle_iri(TurtleTerms *terms, const char *role, Term *term)
{
    *term = (Term){.kind = TERM_IRI};
    return window_next(&terms->window) == '<' ? read_reference(terms, &term->value)
                                              : read_prefixed_name(terms, role, &term->value);
}

bool turtle_node(TurtleTerms *terms, const char *role, Term *term)
{
    if (window_next(&terms->window) != '_')
        return turtle_iri(terms, role, term);
    *term = (Term){.kind = TERM_BLANK};
    if (!window_token(&terms->window, lexer_blank_label, &term->value))
        return false;
    if (text_has_prefix(term->value, TEXT(FRESH_MARK)))
        term->value = arena_join(terms->window.lexer.arena, TEXT(FRESH_MARK), term->value);
    return true;
}

Term turtle_fresh_blank(TurtleTerms *terms)
{
    char digits[sizeof "18446744073709551615"], *end = digits + sizeof digits, *start = end;
    for (uint64_t number = ++terms->n_fresh_blanks; number; number /= 10)
        *--start = (char)('0' + number % 10);
    return (Term){.kind = TERM_BLANK,
                  .value =
                      arena_join(terms->window.lexer.arena, TEXT(FRESH_MARK), (Text){start, (size_t)(end - start)})};
}

static bool read_literal(TurtleTerms *terms, Term *term)
{
    Lexer *lexer = &terms->window.lexer;
    *term = (Term){.kind = TERM_STRING};
    if (!read_quoted(terms, lexer_string, &term->value))
        return false;
    int next = window_next(&terms->window);
    if (next == '@') {
        term->kind = TERM_TAGGED;
        return window_token(&terms->window, lexer_language, &term->suffix);
    }
    if (next != '^' || lexer_peek(lexer, 1) != '^')
        return true;
    lexer->at += strlen("^^");
    Term datatype;
    if (!turtle_iri(terms, "a datatype IRI after '^^'", &datatype))
        return false;
    *term = term_typed(term->value, datatype.value);
    return true;
}

static bool accept_boolean(TurtleTerms *terms, const Term *boolean, Term *term)
{
    *term = *boolean;
    return turtle_accept_keyword(terms, boolean->value, IN_LOWER_CASE);
}

bool turtle_value(TurtleTerms *terms, const char *role, Term *term)
{
    Lexer *lexer = &terms->window.lexer;
    int next = window_next(&terms->window);
    if (next == '"' || next == '\'')
        return read_literal(terms, term);
    if (lexer_number(lexer, term)) {
        term->value = arena_text(lexer->arena, term->value);
        return true;
    }
    return accept_boolean(terms, boolean_term(next == 't'), term) || turtle_node(terms, role, term);
}

static bool read_declared_iri(TurtleTerms *terms, Text *iri)
{
    return window_next(&terms->window) == '<' ? read_reference(terms, iri)
                                              : turtle_expected(terms, "an IRI between '<' and '>'");
}

bool turtle_declare_prefix(TurtleTerms *terms)
{
    Lexer *lexer = &terms->window.lexer;
    window_next(&terms->window);
    Text name = arena_text(lexer->arena, lexer_word(lexer)), iri = TEXT("");
    if (!lexer_accept(lexer, ':'))
        return turtle_expected(terms, "a prefix that ends with ':'");
    if (!read_declared_iri(terms, &iri))
        return false;
    Prefix *prefix = g_malloc(sizeof(Prefix) + name.length + iri.length);
    char *texts = (char *)(prefix + 1);
    prefix->name = (Text){memcpy(texts, name.data, name.length), name.length};
    prefix->iri = (Text){memcpy(texts + name.length, iri.data, iri.length), iri.length};
    g_hash_table_add(terms->prefixes, prefix);
    return true;
}

bool turtle_declare_base(TurtleTerms *terms)
{
    Text iri = TEXT("");
    if (!read_declared_iri(terms, &iri))
        return false;
    g_free(terms->base);
    terms->base = g_strndup(iri.data, iri.length);
    return true;
}
