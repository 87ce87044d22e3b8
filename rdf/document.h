/* One RDF document, and what parsers make of it. */
#pragma once

#include "rdf/journal.h"
#include "rdf/lexer.h"
#include "rdf/reader.h"
#include "rdf/stream.h"

typedef struct {
    char *name;     /* for messages */
    char *base;     /* a valid IRI, or NULL */
    Stream *stream; /* UTF-8, not yet checked */
    Syntax syntax;  /* never SYNTAX_DETECT */
    bool syntax_is_detected;
    const Input *input; /* that it came from */
} Document;

void document_clear(Document *document);

/* A batch of statements in the making. Their texts live in `arena`, or in memory that its owner keeps as long. */
typedef struct {
    Budget *budget;
    Buffer statements;
    size_t count;
    Arena *arena;
    size_t arena_charged;
    Findings *findings; /* of the piece of input that is being parsed */
} Harvest;

/* A parser stops soon after either is reached. */
enum { HARVEST_STATEMENTS = 1024, HARVEST_BYTES = 2 << 20 };

/* What is charged to the budget when one statement outgrows the ordinary buffers. */
#define LARGE_STATEMENT "reading a large statement"

void harvest_init(Harvest *harvest, Budget *budget);
void harvest_clear(Harvest *harvest);

/* Ends the life of the statements and their texts. */
void harvest_reset(Harvest *harvest);

bool harvest_is_full(const Harvest *harvest);

/* These two return false after putting an error in `findings`. The first makes room for `extra` more statements, and
 * the second charges for what the arena has grown. */
bool harvest_reserve(Harvest *harvest, size_t extra);
bool harvest_charge(Harvest *harvest);

/* Appends a statement as it is, and charges for its texts. Fails in the same way. */
bool harvest_add(Harvest *harvest, const Statement *statement);

/* A parser that must see its document in order. */
typedef struct DocumentParser DocumentParser;
struct DocumentParser {
    /* Adds statements until `harvest` is full. Returns false at the end, or after putting an error in its findings. */
    bool (*fill)(DocumentParser *parser, Harvest *harvest);
    void (*free)(DocumentParser *parser);
};

/* The problem with a relative IRI in a document that has no base. */
#define NO_BASE "this IRI is relative, and the input has no base IRI; give one with --base"

/* Both borrow their arguments. The first reads TriG too. */
DocumentParser *turtle_parser_new(const Document *document, Budget *budget);
DocumentParser *rdfxml_parser_new(const Document *document);
