/* Turtle and TriG.
 * Problem: one statement may hold any number of triples, nested to any depth, yet triples leave in batches.
 * Method: a stack of frames, one for the statement and one for each open '[' or '('. A step reads about one term and
 * gives at most one triple, so parsing can pause between any two steps.
 * Invariant: while parsing, the frames' texts are in the current harvest; during a pause, in the parser's own arena.
 * A lenient parser pauses only between statements, so that it can take back all of a bad one. */
#include "rdf/turtle_terms.h"

typedef enum { FRAME_STATEMENT, FRAME_PROPERTIES, FRAME_LIST, FRAME_NONE } FrameKind;
typedef enum { AT_VERB, AT_VERB_OR_END, AT_OBJECT, AFTER_OBJECT } State;

typedef struct {
    FrameKind kind;
    State state;
    Term subject, predicate;
} Frame;

typedef struct {
    DocumentParser base;
    TurtleTerms terms;
    GArray *frames;
    Term graph;
    bool in_graph;
    bool allows_named_graphs, is_trig; /* Turtle that was only detected becomes TriG at its first named graph. */
    bool lacks_dot;                    /* the problem is that a statement did not end where it could have */
    bool too_deep;
    size_t statement_start; /* the harvest's count before the current statement */
    Arena *paused;
} Turtle;

#define RDF_TERM(name) term_iri(TEXT(RDF_NAMESPACE name))

static Lexer *lexer_of(Turtle *turtle)
{
    return &turtle->terms.window.lexer;
}

static Frame *top(const Turtle *turtle)
{
    return &g_array_index(turtle->frames, Frame, turtle->frames->len - 1);
}

static bool pop(Turtle *turtle)
{
    g_array_set_size(turtle->frames, turtle->frames->len - 1);
    return true;
}

static bool emit(Turtle *turtle, Term subject, Term predicate, Term object)
{
    return harvest_add(turtle->terms.window.harvest, &(Statement){{subject, predicate, object, turtle->graph}});
}

/* Reads a '[' or '(' if one is next, and returns whether it was. `*opens` says what must still be read of `*node`. */
static bool accept_opening(Turtle *turtle, Term *node, FrameKind *opens)
{
    TurtleTerms *terms = &turtle->terms;
    *opens = FRAME_NONE;
    if (turtle_accept(terms, '[')) {
        *opens = turtle_accept(terms, ']') ? FRAME_NONE : FRAME_PROPERTIES;
        *node = turtle_fresh_blank(terms);
    } else if (turtle_accept(terms, '(')) {
        *opens = turtle_accept(terms, ')') ? FRAME_NONE : FRAME_LIST;
        *node = *opens == FRAME_LIST ? turtle_fresh_blank(terms) : RDF_TERM("nil");
    } else {
        return false;
    }
    return true;
}

static bool open_frame(Turtle *turtle, FrameKind kind, Term node)
{
    if (kind == FRAME_NONE)
        return true;
    turtle->too_deep = turtle->frames->len > READER_MAX_NESTING;
    if (turtle->too_deep)
        return lexer_fail(lexer_of(turtle), "blank nodes and lists are nested deeper than the limit of %d levels",
                          READER_MAX_NESTING);
    Frame frame = {kind, kind == FRAME_LIST ? AT_OBJECT : AT_VERB, node, RDF_TERM("first")};
    g_array_append_val(turtle->frames, frame);
    return true;
}

static bool read_object(Turtle *turtle, Frame *frame)
{
    Term object;
    FrameKind opens;
    if (!accept_opening(turtle, &object, &opens) &&
        !turtle_value(&turtle->terms, frame->kind == FRAME_LIST ? "a list item or ')'" : "an object", &object))
        return false;
    frame->state = AFTER_OBJECT;
    return emit(turtle, frame->subject, frame->predicate, object) && open_frame(turtle, opens, object);
}

static bool read_verb(Turtle *turtle, Frame *frame)
{
    frame->state = AT_OBJECT;
    frame->predicate = RDF_TERM("type");
    return turtle_accept_keyword(&turtle->terms, TEXT("a"), IN_LOWER_CASE) ||
           turtle_iri(&turtle->terms, "a predicate", &frame->predicate);
}

static bool continue_list(Turtle *turtle, Frame *frame)
{
    Term cell = frame->subject;
    if (turtle_accept(&turtle->terms, ')'))
        return emit(turtle, cell, RDF_TERM("rest"), RDF_TERM("nil")) && pop(turtle);
    frame->subject = turtle_fresh_blank(&turtle->terms);
    frame->state = AT_OBJECT;
    return emit(turtle, cell, RDF_TERM("rest"), frame->subject);
}

static bool accept_end(Turtle *turtle, const Frame *frame)
{
    if (frame->kind == FRAME_PROPERTIES)
        return turtle_accept(&turtle->terms, ']');
    return turtle_accept(&turtle->terms, '.') || (turtle->in_graph && window_next(&turtle->terms.window) == '}');
}

static bool continue_properties(Turtle *turtle, Frame *frame)
{
    while (turtle_accept(&turtle->terms, ';'))
        frame->state = AT_VERB_OR_END;
    if (frame->state == AFTER_OBJECT && turtle_accept(&turtle->terms, ','))
        frame->state = AT_OBJECT;
    if (frame->state != AFTER_OBJECT)
        return true;
    if (accept_end(turtle, frame))
        return pop(turtle);
    turtle->lacks_dot = frame->kind == FRAME_STATEMENT;
    return turtle_expected(&turtle->terms,
                           turtle->lacks_dot ? "'.', ';' or ',' after the object" : "']', ';' or ',' after the object");
}

static bool step(Turtle *turtle)
{
    Frame *frame = top(turtle);
    if (frame->state == AT_OBJECT)
        return read_object(turtle, frame);
    if (frame->state == AFTER_OBJECT)
        return frame->kind == FRAME_LIST ? continue_list(turtle, frame) : continue_properties(turtle, frame);
    return frame->state == AT_VERB_OR_END && accept_end(turtle, frame) ? pop(turtle) : read_verb(turtle, frame);
}

/* At the '{'. */
static bool open_graph(Turtle *turtle, Term name)
{
    if (turtle->in_graph)
        return lexer_fail(lexer_of(turtle), "a graph cannot start inside another; is a '}' missing?");
    if (!turtle->is_trig && !(name.kind != TERM_NONE && turtle->allows_named_graphs))
        return lexer_fail(lexer_of(turtle), "Turtle has no graphs in '{' and '}'; if this is TriG, use --format trig");
    lexer_of(turtle)->at++;
    turtle->graph = name;
    turtle->in_graph = turtle->is_trig = true;
    return true;
}

static void close_graph(Turtle *turtle)
{
    turtle->graph = (Term){0};
    turtle->in_graph = false;
}

/* After the keyword GRAPH. */
static bool read_graph_name(Turtle *turtle)
{
    TurtleTerms *terms = &turtle->terms;
    Term name;
    if (turtle_accept(terms, '[')) {
        if (!turtle_accept(terms, ']'))
            return turtle_expected(terms, "']'");
        name = turtle_fresh_blank(terms);
    } else if (!turtle_node(terms, "the name of a graph", &name)) {
        return false;
    }
    return window_next(&terms->window) == '{' ? open_graph(turtle, name) : turtle_expected(terms, "'{'");
}

static bool read_subject(Turtle *turtle)
{
    bool is_list = window_next(&turtle->terms.window) == '(';
    Term subject;
    FrameKind opens;
    if (!accept_opening(turtle, &subject, &opens) && !turtle_node(&turtle->terms, "a subject", &subject))
        return false;
    if (!is_list && opens == FRAME_NONE && window_next(&turtle->terms.window) == '{')
        return open_graph(turtle, subject);
    open_frame(turtle, FRAME_STATEMENT, subject);
    if (opens == FRAME_PROPERTIES)
        top(turtle)->state = AT_VERB_OR_END;
    return open_frame(turtle, opens, subject);
}

/* At the '@'. */
static bool read_directive(Turtle *turtle)
{
    TurtleTerms *terms = &turtle->terms;
    Lexer *lexer = lexer_of(turtle);
    lexer->at++;
    Text word = lexer_word(lexer);
    bool is_base = text_equal(word, TEXT("base"));
    if (!is_base && !text_equal(word, TEXT("prefix"))) {
        lexer->at = word.data;
        return turtle_expected(terms, "'prefix' or 'base' after '@'");
    }
    if (!(is_base ? turtle_declare_base(terms) : turtle_declare_prefix(terms)))
        return false;
    turtle->lacks_dot = !turtle_accept(terms, '.');
    return !turtle->lacks_dot || turtle_expected(terms, "'.' after the directive");
}

static bool continue_graph(Turtle *turtle)
{
    if (window_next(&turtle->terms.window) == LEXER_END) {
        close_graph(turtle);
        return turtle_expected(&turtle->terms, "'}' at the end of the graph");
    }
    if (!turtle_accept(&turtle->terms, '}'))
        return read_subject(turtle);
    close_graph(turtle);
    return true;
}

static bool start_statement(Turtle *turtle)
{
    TurtleTerms *terms = &turtle->terms;
    Lexer *lexer = lexer_of(turtle);
    if (text_has_prefix((Text){lexer->at, (size_t)(lexer->end - lexer->at)}, TEXT(UTF8_MARK))) {
        lexer->at += strlen(UTF8_MARK); /* Files that were joined with cat have one where each began. */
        return true;
    }
    if (turtle->in_graph)
        return continue_graph(turtle);
    if (lexer_peek(lexer, 0) == '@')
        return read_directive(turtle);
    if (lexer_peek(lexer, 0) == '{')
        return open_graph(turtle, (Term){0});
    if (turtle_accept_keyword(terms, TEXT("prefix"), IN_ANY_CASE))
        return turtle_declare_prefix(terms);
    if (turtle_accept_keyword(terms, TEXT("base"), IN_ANY_CASE))
        return turtle_declare_base(terms);
    return turtle_accept_keyword(terms, TEXT("graph"), IN_ANY_CASE) ? read_graph_name(turtle) : read_subject(turtle);
}

/* Passes a string or an IRI. If it is left open on a line that ends with a dot, stops on that dot. */
static void skip_quoted(Lexer *lexer)
{
    const char *start = lexer->at;
    if (*start == '<' ? lexer_skip_iri(lexer) : lexer_skip_string(lexer))
        return;
    const char *last = lexer->at - 1;
    while (last > start && is_space(*last))
        last--;
    if (*last == '.' && lexer->at < lexer->end)
        lexer->at = last;
}

/* Moves from the start of a bad statement to its end: the first dot at or after `fault` that a space follows, outside
 * strings, IRIs and comments. A graph that starts in it is a part of it. Returns false if the text ran out. */
static bool find_statement_end(Lexer *lexer, const char *fault, bool in_graph)
{
    size_t n_open_graphs = 0;
    for (lexer_skip_space(lexer); lexer->at < lexer->end; lexer_skip_space(lexer)) {
        char byte = *lexer->at;
        bool past_fault = lexer->at >= fault;
        if (byte == '"' || byte == '\'' || byte == '<') {
            skip_quoted(lexer);
            continue;
        }
        if (byte == '}' && past_fault && in_graph && !n_open_graphs)
            return true;
        lexer->at += byte == '\\' && lexer_peek(lexer, 1) != LEXER_END ? 2 : 1;
        n_open_graphs += byte == '{';
        n_open_graphs -= byte == '}' && n_open_graphs;
        bool ends = byte == '}' || (byte == '.' && (is_space(lexer_peek(lexer, 0)) || lexer_peek(lexer, 0) == '#'));
        if (ends && past_fault && !n_open_graphs)
            return true;
    }
    return false;
}

static void skip_statement(Turtle *turtle)
{
    Window *window = &turtle->terms.window;
    Lexer *lexer = &window->lexer;
    Place place = window_place(window, lexer->at);
    ptrdiff_t fault = lexer->at - window->mark;
    /* When a dot is missing and an unindented line follows, that line starts the next statement. */
    if (!turtle->lacks_dot || place.column != 1) {
        do
            lexer->at = window->mark;
        while (!find_statement_end(lexer, window->mark + fault, turtle->in_graph) && window_extend(window));
    }
    Text text = {window->mark, (size_t)(lexer->at - window->mark)};
    while (text.length && is_space(text.data[text.length - 1]))
        text.length--;
    findings_skip(window->harvest->findings, place, lexer->problem, text);
    window->harvest->count = turtle->statement_start;
    g_array_set_size(turtle->frames, 0);
    turtle->terms.repair = NULL;
    turtle->lacks_dot = false;
}

/* Returns whether parsing can go on. */
static bool recover(Turtle *turtle)
{
    Window *window = &turtle->terms.window;
    Lexer *lexer = &window->lexer;
    Findings *findings = window->harvest->findings;
    if (!findings->error && lexer->lenient)
        skip_statement(turtle);
    else
        findings_fail(findings, turtle->too_deep ? ERROR_LIMIT : ERROR_SYNTAX, window_place(window, lexer->at),
                      lexer->problem, lexer->repairable ? REMEDY_REPAIR : REMEDY_SKIP);
    return !findings->error;
}

/* Returns false at the end of the document. */
static bool find_statement(Turtle *turtle)
{
    Window *window = &turtle->terms.window;
    window->mark = NULL;
    bool found = window_next(window) != LEXER_END || turtle->in_graph;
    window->mark = window->lexer.lenient ? window->lexer.at : NULL;
    turtle->statement_start = window->harvest->count;
    return found;
}

static bool fill_harvest(Turtle *turtle, Harvest *harvest)
{
    TurtleTerms *terms = &turtle->terms;
    do {
        if (!turtle->frames->len && !find_statement(turtle))
            return false;
        if (!(turtle->frames->len ? step(turtle) : start_statement(turtle)) && !recover(turtle))
            return false;
        if (terms->repair && !turtle->frames->len)
            findings_repair(harvest->findings, terms->repair_place, g_steal_pointer(&terms->repair));
    } while (!harvest_is_full(harvest) || (terms->window.lexer.lenient && turtle->frames->len));
    return !harvest->findings->error;
}

static void move_texts(Turtle *turtle, Arena *arena)
{
    turtle->graph = term_copy(arena, &turtle->graph);
    for (guint i = 0; i < turtle->frames->len; i++) {
        Frame *frame = &g_array_index(turtle->frames, Frame, i);
        frame->subject = term_copy(arena, &frame->subject);
        frame->predicate = term_copy(arena, &frame->predicate);
    }
}

static bool fill(DocumentParser *parser, Harvest *harvest)
{
    Turtle *turtle = (Turtle *)parser;
    turtle->terms.window.harvest = harvest;
    lexer_of(turtle)->arena = harvest->arena;
    move_texts(turtle, harvest->arena);
    arena_reset(turtle->paused);
    if (!fill_harvest(turtle, harvest))
        return false;
    move_texts(turtle, turtle->paused);
    return true;
}

static void free_turtle(DocumentParser *parser)
{
    Turtle *turtle = (Turtle *)parser;
    turtle_terms_clear(&turtle->terms);
    g_array_unref(turtle->frames);
    arena_free(turtle->paused);
    g_free(turtle);
}

DocumentParser *turtle_parser_new(const Document *document, Budget *budget)
{
    Turtle *turtle = g_new(Turtle, 1);
    *turtle = (Turtle){.base = {fill, free_turtle},
                       .frames = g_array_new(FALSE, FALSE, sizeof(Frame)),
                       .allows_named_graphs = document->syntax_is_detected,
                       .is_trig = document->syntax == SYNTAX_TRIG,
                       .paused = arena_new()};
    turtle_terms_init(&turtle->terms, document, budget);
    return &turtle->base;
}
