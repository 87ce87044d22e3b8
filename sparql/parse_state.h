/* What the productions of sparql/grammar.h work with: tokens, memory, errors, and the variables in scope.
 *
 * Errors: all that the parser makes, its own tables included, lives in the result's arena. So the first error jumps
 * straight back to parser_run(), which frees the arena, and no function here returns a failure.
 * Depth: every recursion passes an opening bracket, which the scanner counts. Chains that deepen a tree without
 * brackets are caught where nodes are made. */
#pragma once

#include "rdf/lexer.h"
#include "sparql/parser.h"

#include <setjmp.h>

/* A token of one punctuation character has that character as its kind. */
enum {
    TOKEN_END = 256,
    TOKEN_WORD,
    TOKEN_VARIABLE,
    TOKEN_IRI,
    TOKEN_PREFIXED_NAME, /* `suffix` is the local part */
    TOKEN_BLANK,
    TOKEN_STRING,
    TOKEN_NUMBER, /* `suffix` is the datatype */
    TOKEN_LANGUAGE,
    TOKEN_DATATYPE_MARK,
    TOKEN_OR,
    TOKEN_AND,
    TOKEN_NOT_EQUAL,
    TOKEN_LESS_EQUAL,
    TOKEN_GREATER_EQUAL,
    TOKEN_OTHER,
};

typedef struct {
    int kind;
    const char *at;
    Text text, suffix;
} Token;

/* The place in the text. A copy can be put back to read a part twice. */
typedef struct {
    Lexer lexer; /* just after `token` */
    Token token;
    const char *previous_end;
    const char *no_prefix_before; /* spares words that run together a second search for ':' */
    int depth;
} Scanner;

/* A growing array in the arena. Start from {0}. */
#define VECTOR(Type)                                                                                                   \
    struct {                                                                                                           \
        Type *items; /* NOLINT(bugprone-macro-parentheses): a type cannot stand in brackets */                         \
        size_t count, capacity;                                                                                        \
    }

#define APPEND(parser, vector, ...)                                                                                    \
    do {                                                                                                               \
        __typeof__(*(vector).items) appended = __VA_ARGS__;                                                            \
        if ((vector).count == (vector).capacity)                                                                       \
            (vector).items = parser_grow(parser, (vector).items, &(vector).capacity, sizeof appended);                 \
        (vector).items[(vector).count++] = appended;                                                                   \
    } while (0)

typedef struct {
    Text name;
    uint32_t value;
    uint32_t owner; /* of a blank node label: the TripleBlock that uses it */
} NameEntry;

/* Start from {0}. */
typedef struct {
    NameEntry *slots;
    size_t count, capacity;
} NameMap;

typedef struct {
    Variable variable;
    const Expr *expr; /* NULL for a plain variable */
    const char *at;
} SelectItem;

/* A variable outside any aggregate, in a clause that is evaluated after grouping. */
typedef struct {
    Variable variable;
    const char *at;
    Expr *to_sample; /* NULL in SELECT, where a variable that is not a key is an error */
} LooseVariable;

typedef enum { CLAUSE_WHERE, CLAUSE_SELECT, CLAUSE_HAVING, CLAUSE_ORDER } Clause;

/* A query or subquery that is being read. */
typedef struct Level Level;
struct Level {
    Level *parent;
    NameMap names;
    NameMap aliases; /* the targets of AS in SELECT, which hide `names` in SELECT and ORDER BY */
    Clause clause;
    const char *no_aggregates; /* completes "an aggregate cannot stand ...", or NULL where one can */
    const char *star;          /* the place of the "*" that selects all */
    bool distinct, reduced;
    VECTOR(SelectItem) items;
    VECTOR(LooseVariable) loose;
    VECTOR(Aggregate) aggregates;
    NameMap aggregate_texts;
};

typedef struct {
    Variable variable;
    size_t previous; /* the variable's ScopeLog.latest before this entry */
} ScopeEntry;

/* The variables that patterns have brought into scope (section 18.2.1), in the order of the text. A group remembers the
 * count at its start, its *mark*, and has in scope what was logged since. */
typedef struct {
    VECTOR(ScopeEntry) entries;
    VECTOR(size_t) latest; /* by variable: one more than the index of its last entry, or 0 */
} ScopeLog;

typedef struct {
    const SparqlSource *source;
    const char *what; /* "query" or "update" */
    Text text;
    Arena *arena;
    GError *error;
    jmp_buf on_error;
    Scanner scanner;

    Text base;
    VECTOR(Prefix) prefixes;
    NameMap prefix_numbers;

    Level *level;
    VECTOR(VariableInfo) variables;
    ScopeLog scope;
    NameMap pattern_labels, template_labels, data_labels;
    uint32_t n_blocks, n_patterns;
    size_t n_unrepeatable; /* calls so far of functions such as RAND */
} Parser;

/* ---- parse_run.c ---- */

/* Returns what `production` makes of the whole text, or NULL. */
void *parser_run(const SparqlSource *source, const char *what, void *(*production)(Parser *), GError **error);

_Noreturn void parser_fail(Parser *parser, ErrorCode code, const char *at, const char *format, ...) G_GNUC_PRINTF(4, 5);

/* Fails at the current token with "expected ..., found ...". */
_Noreturn void parser_expected(Parser *parser, const char *expected);

/* A name from the text, cut to a length that suits a message. */
const char *parser_quote(Parser *parser, Text name);

/* The depth of a node whose deepest child has `below`. */
uint32_t parser_deepen(Parser *parser, uint32_t below);

/* ---- parse_memory.c ---- */

/* Fails if `n_more` bytes would pass the memory limit. */
void parser_check_memory(Parser *parser, size_t n_more);

/* For APPEND(). Returns a copy of `items` with more room. */
void *parser_grow(Parser *parser, const void *items, size_t *capacity, size_t item_size)
    __attribute__((returns_nonnull));

/* NULL if there is none. */
NameEntry *name_map_find(const NameMap *map, Text name);

/* `name` must be new, and outlive the map. */
void name_map_add(Parser *parser, NameMap *map, NameEntry entry);

/* ---- parse_tokens.c ---- */

void parser_advance(Parser *parser);

static inline const Token *parser_token(const Parser *parser)
{
    return &parser->scanner.token;
}

static inline bool parser_at(const Parser *parser, int kind)
{
    return parser->scanner.token.kind == kind;
}

static inline bool parser_at_word(const Parser *parser, const char *keyword)
{
    const Token *token = parser_token(parser);
    return token->kind == TOKEN_WORD && token->text.length == strlen(keyword) &&
           g_ascii_strncasecmp(token->text.data, keyword, token->text.length) == 0;
}

static inline bool parser_accept(Parser *parser, int kind)
{
    if (!parser_at(parser, kind))
        return false;
    parser_advance(parser);
    return true;
}

static inline bool parser_accept_word(Parser *parser, const char *keyword)
{
    return parser_at_word(parser, keyword) && parser_accept(parser, TOKEN_WORD);
}

void parser_expect(Parser *parser, int kind, const char *expected);
void parser_expect_word(Parser *parser, const char *keyword);

/* ---- parse_scope.c ---- */

void level_open(Parser *parser, Level *level);
void level_close(Parser *parser);
void level_enter(Level *level, Clause clause);

/* An empty `name` has one made up. */
Variable parser_new_variable(Parser *parser, VariableKind kind, Text name);

/* What `name` means in the clause that `level` has reached. */
Variable level_variable(Parser *parser, Level *level, Text name);

/* Whether it means the target of an AS there. */
bool level_sees_alias(const Level *level, Text name);

Variable parse_variable(Parser *parser);
Text parser_variable_name(const Parser *parser, Variable variable);

static inline size_t scope_mark(const Parser *parser)
{
    return parser->scope.entries.count;
}

static inline bool scope_has(const Parser *parser, size_t mark, Variable variable)
{
    return parser->scope.latest.items[variable] > mark;
}

void scope_add(Parser *parser, Variable variable);
void scope_rewind(Parser *parser, size_t mark);

/* In the order of first appearance. */
VariableList scope_list(Parser *parser, size_t mark);

/* Fails if `variable`, the target of an AS at `at`, is in scope. */
void scope_require_new(Parser *parser, size_t mark, Variable variable, const char *at);
