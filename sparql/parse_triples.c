/* Triples with their abbreviations, in patterns, templates and data. */
#include "sparql/grammar.h"

static const Term RDF_FIRST = {TERM_IRI, STATIC_TEXT(RDF_NAMESPACE "first"), STATIC_TEXT("")};
static const Term RDF_REST = {TERM_IRI, STATIC_TEXT(RDF_NAMESPACE "rest"), STATIC_TEXT("")};
static const Term RDF_NIL = {TERM_IRI, STATIC_TEXT(RDF_NAMESPACE "nil"), STATIC_TEXT("")};
static const Term TEMPLATE_BLANK = {TERM_BLANK, STATIC_TEXT("b"), STATIC_TEXT("")};
static const Term DEFAULT_GRAPH = {TERM_NONE, STATIC_TEXT(""), STATIC_TEXT("")};

typedef struct {
    Node node;
    const Path *path; /* instead of `node` */
} Verb;

static bool parse_node(Parser *parser, TripleBlock *block, Node *node);

TripleBlock parser_new_block(Parser *parser, TripleBlockKind kind)
{
    return (TripleBlock){.kind = kind, .number = ++parser->n_blocks, .graph = node_of_term(&DEFAULT_GRAPH)};
}

static void add_triple(Parser *parser, TripleBlock *block, Node subject, Verb verb, Node object)
{
    if (block->kind != BLOCK_PATTERN) {
        APPEND(parser, block->quads, {{subject, verb.node, object, block->graph}});
        return;
    }
    if (++parser->n_patterns > SPARQL_MAX_PATTERNS)
        parser_fail(parser, ERROR_LIMIT, parser->scanner.previous_end,
                    "there are more triple patterns than the limit of %d", SPARQL_MAX_PATTERNS);
    if (verb.path)
        APPEND(parser, block->paths, {subject, object, verb.path});
    else
        APPEND(parser, block->triples, {{subject, verb.node, object}});
}

/* ---- Variables and blank nodes ---- */

static Node parse_name(Parser *parser, const TripleBlock *block)
{
    if (parser_at(parser, TOKEN_VARIABLE) && (block->kind == BLOCK_INSERT_DATA || block->kind == BLOCK_DELETE_DATA)) {
        const char *verb = block->kind == BLOCK_INSERT_DATA ? "INSERT" : "DELETE";
        parser_fail(parser, ERROR_SYNTAX, parser_token(parser)->at,
                    "%s DATA cannot have variables; use %s { ... } WHERE { ... }", verb, verb);
    }
    return parse_variable_or_iri(parser);
}

static Node blank_node(const TripleBlock *block, uint32_t number)
{
    return (Node){block->kind == BLOCK_PATTERN ? NULL : &TEMPLATE_BLANK, number};
}

static Node new_blank(Parser *parser, TripleBlock *block, Text label, const char *at)
{
    if (block->kind == BLOCK_DELETE_DATA || block->kind == BLOCK_DELETE_TEMPLATE)
        parser_fail(parser, ERROR_SYNTAX, at, "DELETE cannot have blank nodes; match them with a variable in WHERE");
    return blank_node(block, block->kind == BLOCK_PATTERN ? parser_new_variable(parser, VARIABLE_BLANK, label)
                                                          : block->n_blanks++);
}

/* A label belongs to one basic graph pattern or one INSERT DATA. Each template has labels of its own. */
static Node parse_labelled_blank(Parser *parser, TripleBlock *block)
{
    Token token = *parser_token(parser);
    parser_advance(parser);
    NameMap *labels = block->kind == BLOCK_PATTERN       ? &parser->pattern_labels
                      : block->kind == BLOCK_INSERT_DATA ? &parser->data_labels
                                                         : &parser->template_labels;
    NameEntry *earlier = name_map_find(labels, token.text);
    if (earlier && earlier->owner == block->number)
        return blank_node(block, earlier->value);
    if (earlier && labels != &parser->template_labels)
        parser_fail(parser, ERROR_SYNTAX, token.at, "the blank node label _:%s is already used in another %s",
                    parser_quote(parser, token.text),
                    block->kind == BLOCK_PATTERN ? "basic graph pattern; use a variable" : "INSERT DATA");
    Node node = new_blank(parser, block, token.text, token.at);
    NameEntry entry = {token.text, node.variable, block->number};
    if (earlier)
        *earlier = entry;
    else
        name_map_add(parser, labels, entry);
    return node;
}

/* ---- Predicates and objects ---- */

/* Returns false if none starts here. */
static bool parse_verb(Parser *parser, const TripleBlock *block, Verb *verb)
{
    if (parser_at(parser, TOKEN_VARIABLE)) {
        *verb = (Verb){.node = parse_name(parser, block)};
        return true;
    }
    if (block->kind != BLOCK_PATTERN) {
        *verb = (Verb){.node = node_of_term(parse_predicate(parser))};
        return verb->node.term != NULL;
    }
    if (!parser_at_path(parser))
        return false;
    const Path *path = parse_path(parser);
    *verb = path->kind == PATH_LINK ? (Verb){.node = node_of_term(path->iri)} : (Verb){.path = path};
    return true;
}

static Node parse_required_node(Parser *parser, TripleBlock *block, const char *expected)
{
    Node node;
    if (!parse_node(parser, block, &node))
        parser_expected(parser, expected);
    return node;
}

static void parse_objects(Parser *parser, TripleBlock *block, Node subject, Verb verb)
{
    do {
        Node object = parse_required_node(parser, block, "an object (a variable, IRI, literal or blank node)");
        add_triple(parser, block, subject, verb, object);
    } while (parser_accept(parser, ','));
}

static void parse_properties(Parser *parser, TripleBlock *block, Node subject)
{
    Verb verb;
    if (!parse_verb(parser, block, &verb))
        parser_expected(parser, "a predicate (a variable, IRI or 'a')");
    parse_objects(parser, block, subject, verb);
    while (parser_accept(parser, ';')) {
        if (parse_verb(parser, block, &verb))
            parse_objects(parser, block, subject, verb);
    }
}

static Node parse_bracketed_blank(Parser *parser, TripleBlock *block)
{
    Node node = new_blank(parser, block, TEXT(""), parser_token(parser)->at);
    parser_advance(parser);
    if (!parser_at(parser, ']'))
        parse_properties(parser, block, node);
    parser_expect(parser, ']', "';', ',' or ']' after the object");
    return node;
}

static Node parse_collection(Parser *parser, TripleBlock *block)
{
    const char *start = parser_token(parser)->at;
    parser_advance(parser);
    if (parser_accept(parser, ')'))
        return node_of_term(&RDF_NIL);
    Node head = new_blank(parser, block, TEXT(""), start);
    for (Node cell = head;;) {
        Node item = parse_required_node(parser, block, "an item of the list or ')'");
        add_triple(parser, block, cell, (Verb){.node = node_of_term(&RDF_FIRST)}, item);
        bool is_last = parser_accept(parser, ')');
        Node rest = is_last ? node_of_term(&RDF_NIL) : new_blank(parser, block, TEXT(""), start);
        add_triple(parser, block, cell, (Verb){.node = node_of_term(&RDF_REST)}, rest);
        if (is_last)
            return head;
        cell = rest;
    }
}

/* Returns false if none starts here. */
static bool parse_node(Parser *parser, TripleBlock *block, Node *node)
{
    switch (parser_token(parser)->kind) {
    case TOKEN_VARIABLE:
        *node = parse_name(parser, block);
        return true;
    case TOKEN_BLANK:
        *node = parse_labelled_blank(parser, block);
        return true;
    case '[':
        *node = parse_bracketed_blank(parser, block);
        return true;
    case '(':
        *node = parse_collection(parser, block);
        return true;
    default:
        *node = node_of_term(parse_constant(parser));
        return node->term != NULL;
    }
}

/* ---- Blocks ---- */

static size_t block_size(const TripleBlock *block)
{
    return block->triples.count + block->paths.count + block->quads.count;
}

bool parse_triples(Parser *parser, TripleBlock *block)
{
    do {
        size_t size_before = block_size(block);
        Node subject;
        if (!parse_node(parser, block, &subject))
            return false;
        /* A subject that brings triples of its own, as "[ :p 1 ]" does, may stand alone. */
        if (block_size(block) == size_before || parser_at(parser, TOKEN_VARIABLE) || parser_at_path(parser))
            parse_properties(parser, block, subject);
    } while (parser_accept(parser, '.'));
    return true;
}

static void expect_block_end(Parser *parser, bool after_object)
{
    parser_expect(parser, '}', after_object ? "'.', ';', ',' or '}' after the object" : "a triple or '}'");
}

static void parse_braced_triples(Parser *parser, TripleBlock *block)
{
    parser_expect(parser, '{', "'{'");
    expect_block_end(parser, parse_triples(parser, block));
}

static Template template_of(const TripleBlock *block)
{
    return (Template){block->quads.items, block->quads.count, block->n_blanks};
}

Template parse_triple_template(Parser *parser)
{
    TripleBlock block = parser_new_block(parser, BLOCK_TEMPLATE);
    parse_braced_triples(parser, &block);
    return template_of(&block);
}

Template parse_quad_template(Parser *parser, TripleBlockKind kind, const Term *graph)
{
    TripleBlock block = parser_new_block(parser, kind);
    parser_expect(parser, '{', "'{'");
    for (;;) {
        block.graph = node_of_term(graph ? graph : &DEFAULT_GRAPH);
        bool after_object = parse_triples(parser, &block);
        if (!parser_accept_word(parser, "GRAPH")) {
            expect_block_end(parser, after_object);
            return template_of(&block);
        }
        block.graph = parse_name(parser, &block);
        parse_braced_triples(parser, &block);
        parser_accept(parser, '.');
    }
}
