/* Problem: parse a line at close to the speed of finding its end.
 * Method: a vector scan of the whole chunk marks the bytes at which an IRI or a string could end. A term then costs one
 * search for the next mark, and is lent where it lies. If that mark is not the closing one (an escape, a fault), the
 * lexer reads the term instead, so the fast path need not know any error.
 * Invariant: line feeds follow the text to the end of its last block, and there is at least one. Each search and each
 * look at the next byte stops there, and needs no other bound. */
#include "rdf/lines.h"

#include "rdf/iri.h"
#include "rdf/scan.h"

/* Small enough that the text is still in the processor's cache when its terms are used. */
enum { CHUNK_SIZE = 256 << 10 };

void chunk_clear(Chunk *chunk, Budget *budget)
{
    buffer_release(&chunk->text, budget);
    buffer_release(&chunk->stops, budget);
}

/* Just after the last line end at or after `from`, or 0. A final CR does not count: its LF may be still to come. */
static size_t find_last_line_end(const char *text, size_t from, size_t length)
{
    const char *last = memrchr(text + from, '\n', length - from);
    if (!last)
        last = memrchr(text + from, '\r', length - from - 1);
    return last ? (size_t)(last + 1 - text) : 0;
}

bool chunk_read(Chunk *chunk, const Document *document, GString *rest, Budget *budget, GError **error)
{
    if (chunk->text.size > 4 * CHUNK_SIZE)
        chunk_clear(chunk, budget);
    *chunk = (Chunk){chunk->text, chunk->stops, .allows_graphs = document->syntax == SYNTAX_NQUADS,
                     .lenient = document->input->lenient};
    for (size_t filled = rest->len, got; !chunk->length; filled += got) {
        if (!buffer_reserve(&chunk->text, filled + CHUNK_SIZE + SCAN_BLOCK, budget, LARGE_STATEMENT, error))
            return false;
        char *text = memcpy(chunk->text.data, rest->str, rest->len);
        g_string_truncate(rest, 0);
        if (!stream_read(document->stream, text + filled, CHUNK_SIZE, &got, error))
            return false;
        if (got < CHUNK_SIZE) {
            chunk->length = filled + got;
            break;
        }
        chunk->length = find_last_line_end(text, filled, filled + got);
        if (chunk->length)
            g_string_append_len(rest, text + chunk->length, (gssize)(filled + got - chunk->length));
    }
    return buffer_reserve(&chunk->stops, (chunk->length / SCAN_BLOCK + 1) * sizeof(Stops), budget, LARGE_STATEMENT,
                          error);
}

static void scan_chunk(Chunk *chunk)
{
    size_t n_blocks = chunk->length / SCAN_BLOCK + 1;
    memset((char *)chunk->text.data + chunk->length, '\n', n_blocks * SCAN_BLOCK - chunk->length);
    scanner_fastest()(chunk->text.data, n_blocks, chunk->stops.data);
}

/* The functions below take the place to parse from and return the place after what they parsed. They return NULL with
 * the lexer on the problem. */
typedef struct {
    const char *text;
    const Stops *stops;
    bool allows_graphs;
    Lexer lexer;
    const char *repaired_at; /* the first term of this line that needed a repair */
} Lines;

static G_GNUC_NO_INLINE const char *expected(Lines *lines, const char *at, const char *what)
{
    lines->lexer.at = at;
    lexer_fail(&lines->lexer, "expected %s, found %s", what, lexer_describe_next(&lines->lexer));
    return NULL;
}

static G_GNUC_NO_INLINE const char *refuse(Lines *lines, const char *at, const char *problem)
{
    lines->lexer.at = at;
    lines->lexer.problem = problem;
    return NULL;
}

static inline const char *use_lexer(Lines *lines, const char *at, bool (*token)(Lexer *, Text *), Text *value)
{
    lines->lexer.at = at;
    if (!token(&lines->lexer, value))
        return NULL;
    if (lines->lexer.repair && !lines->repaired_at)
        lines->repaired_at = at;
    return lines->lexer.at;
}

/* The first stop at or after `at` that is not part of a well-formed character. */
static inline const char *find_stop(const Lines *lines, const char *at, bool in_iri)
{
    for (;;) {
        size_t offset = (size_t)(at - lines->text);
        const Stops *block = &lines->stops[offset / SCAN_BLOCK];
        uint64_t bits = (in_iri ? block->in_iri : block->in_string) & UINT64_MAX << offset % SCAN_BLOCK;
        while (!bits) {
            block++;
            bits = in_iri ? block->in_iri : block->in_string;
        }
        at = lines->text + (block - lines->stops) * SCAN_BLOCK + __builtin_ctzll(bits);
        uint32_t character;
        size_t size = G_LIKELY((unsigned char)*at < 0x80) ? 0 : utf8_decode(at, lines->lexer.end, &character);
        if (!size)
            return at;
        at += size;
    }
}

static inline const char *skip_blanks(const char *at)
{
    while (*at == ' ' || *at == '\t')
        at++;
    return at;
}

static const char *find_line_end(const char *at)
{
    while (!is_line_end(*at))
        at++;
    return at;
}

static inline __attribute__((always_inline)) const char *parse_iri(Lines *lines, const char *at, Text *iri)
{
    const char *stop = find_stop(lines, at + 1, true), *after = stop + 1;
    *iri = (Text){at + 1, (size_t)(stop - at - 1)};
    if (G_UNLIKELY(*stop != '>') && !(after = use_lexer(lines, at, lexer_iri, iri)))
        return NULL;
    if (G_LIKELY(text_has_prefix(*iri, TEXT("http:"))) || iri_is_absolute(*iri))
        return after;
    return refuse(lines, at,
                  "this IRI is relative, and N-Triples and N-Quads need absolute ones; "
                  "with --format turtle it is resolved against the base");
}

/* An IRI or a blank node. */
static inline __attribute__((always_inline)) const char *parse_node(Lines *lines, const char *at, const char *role,
                                                                    Term *term)
{
    term->suffix = (Text){0};
    term->kind = *at == '<' ? TERM_IRI : TERM_BLANK;
    if (G_LIKELY(*at == '<'))
        return parse_iri(lines, at, &term->value);
    return *at == '_' ? use_lexer(lines, at, lexer_blank_label, &term->value) : expected(lines, at, role);
}

static const char *parse_string(Lines *lines, const char *at, Text *value)
{
    const char *stop = find_stop(lines, at + 1, false);
    if (G_UNLIKELY(*stop != '"'))
        return use_lexer(lines, at, lexer_string, value);
    *value = (Text){at + 1, (size_t)(stop - at - 1)};
    if (G_UNLIKELY(!value->length && stop[1] == '"'))
        return refuse(lines, at, "only Turtle has strings in three quotes; if this is Turtle, use --format turtle");
    return stop + 1;
}

static const char *parse_literal(Lines *lines, const char *at, Term *term)
{
    *term = (Term){.kind = TERM_STRING};
    if (!(at = parse_string(lines, at, &term->value)))
        return NULL;
    at = skip_blanks(at);
    if (*at == '@') {
        term->kind = TERM_TAGGED;
        return use_lexer(lines, at, lexer_language, &term->suffix);
    }
    if (at[0] != '^' || at[1] != '^')
        return at;
    at = skip_blanks(at + strlen("^^"));
    if (*at != '<')
        return expected(lines, at, "a datatype IRI after '^^'");
    if ((at = parse_iri(lines, at, &term->suffix)))
        *term = term_typed(term->value, term->suffix);
    return at;
}

/* Stops at the line end. */
static inline const char *parse_ending(Lines *lines, const char *at, Term *graph)
{
    *graph = (Term){0};
    at = skip_blanks(at);
    if (*at == '<' || *at == '_') {
        if (!lines->allows_graphs)
            return refuse(lines, at,
                          "expected '.' after the object, found a fourth term; "
                          "if this is N-Quads, use --format nquads");
        if (!(at = parse_node(lines, at, "a graph", graph)))
            return NULL;
        at = skip_blanks(at);
    }
    if (*at != '.')
        return expected(lines, at, "'.' at the end of the statement");
    at = skip_blanks(at + 1);
    if (G_LIKELY(is_line_end(*at)))
        return at;
    return *at == '#' ? find_line_end(at) : expected(lines, at, "the end of the line after '.'");
}

static inline const char *parse_statement(Lines *lines, const char *at, Term *terms)
{
    if (G_UNLIKELY(*at == '@'))
        return refuse(lines, at, "only Turtle has directives; if this is Turtle, use --format turtle");
    if (!(at = parse_node(lines, at, "an IRI or a blank node as the subject", &terms[SUBJECT])))
        return NULL;
    at = skip_blanks(at);
    if (*at != '<')
        return expected(lines, at, "an IRI as the predicate");
    terms[PREDICATE] = (Term){.kind = TERM_IRI};
    if (!(at = parse_iri(lines, at, &terms[PREDICATE].value)))
        return NULL;
    at = skip_blanks(at);
    at = *at == '"' ? parse_literal(lines, at, &terms[OBJECT])
                    : parse_node(lines, at, "an IRI, a blank node or a literal as the object", &terms[OBJECT]);
    return at ? parse_ending(lines, at, &terms[GRAPH]) : NULL;
}

static Place place_in_line(const Findings *findings, const char *line, const char *at)
{
    return place_after((Place){findings->n_lines + 1, 1}, (Text){line, (size_t)(at - line)});
}

/* Deals with the problem or the repair in `line`. Returns the line's end, or NULL if parsing must stop. */
static const char *report(Lines *lines, const char *line, Findings *findings)
{
    Lexer *lexer = &lines->lexer;
    const char *line_end = find_line_end(line);
    if (!lexer->problem) {
        findings_repair(findings, place_in_line(findings, line, lines->repaired_at), lexer->repair);
    } else if (lexer->lenient) {
        findings_skip(findings, place_in_line(findings, line, lexer->at), lexer->problem,
                      (Text){line, (size_t)(line_end - line)});
    } else {
        findings_fail(findings, ERROR_SYNTAX, place_in_line(findings, line, lexer->at), lexer->problem,
                      lexer->repairable ? REMEDY_REPAIR : REMEDY_SKIP);
        return NULL;
    }
    lexer->problem = lexer->repair = lines->repaired_at = NULL;
    return line_end;
}

/* Files that were joined with cat have a byte order mark where each began. */
static inline const char *skip_mark(const char *at)
{
    return at[0] == UTF8_MARK[0] && at[1] == UTF8_MARK[1] && at[2] == UTF8_MARK[2] ? at + strlen(UTF8_MARK) : at;
}

/* Stops at the line end. */
static inline const char *parse_line(Lines *lines, const char *line, Harvest *harvest)
{
    const char *at = G_LIKELY(*line == '<') ? line : skip_blanks(skip_mark(line));
    if (*at == '#' || is_line_end(*at))
        return find_line_end(at);
    at = parse_statement(lines, at, ((Statement *)harvest->statements.data)[harvest->count].at);
    harvest->count += at != NULL;
    return G_LIKELY(at && !lines->repaired_at) ? at : report(lines, line, harvest->findings);
}

bool chunk_parse(Chunk *chunk, Harvest *harvest)
{
    if (!chunk->position)
        scan_chunk(chunk);
    if (!harvest_reserve(harvest, HARVEST_STATEMENTS))
        return false;
    const char *text = chunk->text.data, *end = text + chunk->length, *at = text + chunk->position;
    Lines lines = {text, chunk->stops.data, chunk->allows_graphs,
                   .lexer = {.end = end, .arena = harvest->arena, .lenient = chunk->lenient}};
    for (size_t n_lines = 0; at < end && n_lines < HARVEST_STATEMENTS; n_lines++) {
        if (!(at = parse_line(&lines, at, harvest)))
            return false;
        at += at[0] == '\r' && at[1] == '\n' ? 2 : 1;
        harvest->findings->n_lines++;
    }
    chunk->position = (size_t)(at - text);
    return harvest_charge(harvest) && at < end;
}
