/* XML, HTML and JSON show in their first bytes. The four text syntaxes overlap, so the real parsers try the head. */
#include "rdf/detect.h"

#include "rdf/lines.h"

bool has_extension(const char *name, const char *extension)
{
    static const char *const compressions[] = {".gz", ".gzip", ".bz2", ".bzip2", ".xz", ".zst", ".zstd", NULL};
    g_autofree char *lower = g_ascii_strdown(name, -1);
    for (char *dot; (dot = strrchr(lower, '.')) && g_strv_contains(compressions, dot);)
        *dot = '\0';
    return g_str_has_suffix(lower, extension);
}

Syntax syntax_of_name(const char *name)
{
    static const struct {
        const char *extension;
        Syntax syntax;
    } known[] = {{".nt", SYNTAX_NTRIPLES},   {".ntriples", SYNTAX_NTRIPLES}, {".nq", SYNTAX_NQUADS},
                 {".nquads", SYNTAX_NQUADS}, {".ttl", SYNTAX_TURTLE},        {".turtle", SYNTAX_TURTLE},
                 {".n3", SYNTAX_TURTLE},     {".trig", SYNTAX_TRIG},         {".rdf", SYNTAX_RDFXML},
                 {".rdfs", SYNTAX_RDFXML},   {".owl", SYNTAX_RDFXML}};
    for (size_t i = 0; i < G_N_ELEMENTS(known); i++)
        if (has_extension(name, known[i].extension))
            return known[i].syntax;
    return SYNTAX_DETECT;
}

static bool contains(Text text, const char *part)
{
    return memmem(text.data, text.length, part, strlen(part));
}

static Text rest_of(const Lexer *lexer)
{
    return (Text){lexer->at, (size_t)(lexer->end - lexer->at)};
}

static Lexer first_token_of(Text head)
{
    Lexer lexer = {.at = head.data, .end = head.data + head.length};
    lexer_skip_space(&lexer);
    return lexer;
}

/* Whether `word` is next, in any case, and does not go on with a letter. */
static bool at_word(const Lexer *lexer, const char *word)
{
    size_t length = strlen(word);
    return rest_of(lexer).length >= length && g_ascii_strncasecmp(lexer->at, word, length) == 0 &&
           !g_ascii_isalnum(lexer_peek(lexer, length));
}

/* Passes an XML declaration, a processing instruction or a comment. */
static bool skip_xml_aside(Lexer *lexer)
{
    Text rest = rest_of(lexer);
    const char *close = text_has_prefix(rest, TEXT("<?")) ? "?>" : text_has_prefix(rest, TEXT("<!--")) ? "-->" : NULL;
    const char *found = close ? memmem(rest.data, rest.length, close, strlen(close)) : NULL;
    if (found) {
        lexer->at = found + strlen(close);
        lexer_skip_space(lexer);
    }
    return found;
}

static bool is_html(Lexer lexer)
{
    static const char *const openings[] = {"<!doctype html", "<html>", "<html ", "<html\n",
                                           "<html\r",        "<head>", "<body>"};
    while (skip_xml_aside(&lexer))
        continue;
    for (size_t i = 0; i < G_N_ELEMENTS(openings); i++)
        if (rest_of(&lexer).length >= strlen(openings[i]) &&
            g_ascii_strncasecmp(lexer.at, openings[i], strlen(openings[i])) == 0)
            return true;
    return false;
}

/* Without a prologue, a start tag differs from an IRI by the space before a namespace declaration. */
static bool is_xml(Lexer lexer)
{
    if (at_word(&lexer, "<?xml") || at_word(&lexer, "<!doctype") || text_has_prefix(rest_of(&lexer), TEXT("<!--")))
        return true;
    if (!lexer_accept(&lexer, '<'))
        return false;
    for (; lexer.at < lexer.end && *lexer.at != '>'; lexer.at++)
        if (is_space(lexer.at[-1]) && at_word(&lexer, "xmlns"))
            return true;
    return false;
}

/* No statement of Turtle or TriG starts with a string, nor with '[' and then '{'. */
static bool is_json(Lexer lexer)
{
    bool in_array = lexer_accept(&lexer, '[');
    lexer_skip_space(&lexer);
    if (!lexer_accept(&lexer, '{'))
        return false;
    lexer_skip_space(&lexer);
    if (!in_array && (lexer_peek(&lexer, 0) != '"' || !lexer_skip_string(&lexer)))
        return false;
    lexer_skip_space(&lexer);
    return in_array || (lexer_accept(&lexer, ':') && !g_ascii_islower(lexer_peek(&lexer, 0))) ||
           at_word(&lexer, "true") || at_word(&lexer, "false") || at_word(&lexer, "null");
}

static bool starts_with_directive(Text head)
{
    Lexer lexer = first_token_of(head);
    bool has_sign = lexer_accept(&lexer, '@');
    if (!at_word(&lexer, "prefix") && !at_word(&lexer, "base"))
        return false;
    lexer_word(&lexer);
    lexer_skip_space(&lexer);
    lexer_word(&lexer);
    lexer_accept(&lexer, ':');
    lexer_skip_space(&lexer);
    return has_sign || lexer_peek(&lexer, 0) == '<';
}

/* What a lenient parser makes of the head. */
typedef struct {
    uint64_t good, bad, with_graph;
} Trial;

static void count_harvest(Harvest *harvest, Trial *trial)
{
    const Statement *statements = harvest->statements.data;
    for (size_t i = 0; i < harvest->count; i++)
        trial->with_graph += statements[i].at[GRAPH].kind != TERM_NONE;
    trial->good += harvest->count;
    trial->bad += harvest->findings->skipped;
    harvest->findings->skipped = 0;
    g_string_truncate(harvest->findings->rejects, 0);
    harvest_reset(harvest);
}

static void try_lines(const Document *document, Harvest *harvest, Trial *trial)
{
    Chunk chunk = {0};
    g_autoptr(GString) rest = g_string_new(NULL);
    for (bool more = chunk_read(&chunk, document, rest, harvest->budget, NULL); more;) {
        more = chunk_parse(&chunk, harvest);
        count_harvest(harvest, trial);
    }
    chunk_clear(&chunk, harvest->budget);
}

static void try_trig(const Document *document, Harvest *harvest, Trial *trial)
{
    DocumentParser *parser = turtle_parser_new(document, harvest->budget);
    for (bool more = true; more;) {
        more = parser->fill(parser, harvest);
        count_harvest(harvest, trial);
    }
    parser->free(parser);
}

static Trial try_syntax(Text head, Syntax syntax)
{
    static const Input lenient = {.lenient = true};
    Document document = {
        .base = g_strdup("trial:"), .stream = stream_from_bytes(head, NULL), .syntax = syntax, .input = &lenient};
    Budget budget; /* The head is small, and the verdict must not depend on how much memory is left. */
    budget_init(&budget, 0, 0, NULL);
    Harvest harvest;
    harvest_init(&harvest, &budget);
    harvest.findings = findings_new(0);
    Trial trial = {0};
    (syntax == SYNTAX_NQUADS ? try_lines : try_trig)(&document, &harvest, &trial);
    harvest_clear(&harvest);
    document_clear(&document);
    return trial;
}

static Text whole_lines(Text head)
{
    size_t length = head.length;
    while (head.length == DETECT_HEAD_SIZE && length && head.data[length - 1] != '\n' && head.data[length - 1] != '\r')
        length--;
    return (Text){head.data, length ? length : head.length};
}

/* For what whole_lines() has left. */
static bool may_be_cut(Text head)
{
    return head.length > DETECT_HEAD_SIZE / 2;
}

static Detection reading(Syntax syntax, bool shows_rdf)
{
    return (Detection){.syntax = syntax, .shows_rdf = shows_rdf};
}

static bool is_turtle(Syntax syntax)
{
    return syntax == SYNTAX_TURTLE || syntax == SYNTAX_TRIG;
}

static bool is_lines(Syntax syntax)
{
    return syntax == SYNTAX_NTRIPLES || syntax == SYNTAX_NQUADS;
}

/* For a head in which some lines are not N-Quads: it is either TriG, or lines with faults. */
static Detection weigh_trig_against_lines(Text head, Trial lines, Syntax named)
{
    Trial trig = try_syntax(head, SYNTAX_TRIG);
    /* A head that was cut may end inside a statement, and that inside a graph. */
    uint64_t excused = may_be_cut(head) ? 2 : 0;
    bool is_sound_trig = trig.good && trig.bad <= excused && trig.bad < lines.bad;
    if (!is_lines(named)) {
        bool is_trig = is_sound_trig || trig.good > lines.good + trig.bad || !lines.good;
        return reading(is_trig ? SYNTAX_TRIG : SYNTAX_NQUADS, is_sound_trig || lines.good > lines.bad);
    }
    bool overrules_name =
        (starts_with_directive(head) && trig.good) || (is_sound_trig && lines.bad > MAX(lines.good, 1));
    return reading(overrules_name ? SYNTAX_TRIG : named, lines.good || trig.good);
}

/* SPARQL and ShEx start with PREFIX too, and their files often lie beside the data. */
static bool directives_lead_to_data(Text head)
{
    return *first_token_of(head).at == '@' || may_be_cut(head) || try_syntax(head, SYNTAX_TRIG).good > 0;
}

static Detection detect_text(Text head, Syntax named)
{
    if (starts_with_directive(head) && !is_lines(named))
        return reading(is_turtle(named) ? named : SYNTAX_TRIG, directives_lead_to_data(head));
    Trial lines = try_syntax(head, SYNTAX_NQUADS);
    bool is_mostly_quads = lines.with_graph > 1 && lines.with_graph * 2 >= lines.good + lines.bad;
    if (is_mostly_quads)
        return reading(SYNTAX_NQUADS, true);
    if (is_turtle(named) || (is_lines(named) && !lines.bad))
        return reading(named, lines.good > 0 || try_syntax(head, SYNTAX_TRIG).good > 0);
    if (lines.bad)
        return weigh_trig_against_lines(head, lines, named);
    return reading(lines.good ? SYNTAX_NQUADS : SYNTAX_TRIG, lines.good > 0);
}

static Detection refusal(ErrorCode code, const char *text, bool shows_rdf)
{
    return (Detection){SYNTAX_DETECT, shows_rdf, text, code};
}

static Detection detect_xml(Text head, Syntax named)
{
    bool has_rdf_root = contains(head, ":RDF") || contains(head, "<RDF");
    if (!has_rdf_root && contains(head, "<Ontology") && (contains(head, "ontologyIRI") || contains(head, "<Prefix ")))
        return refusal(ERROR_UNSUPPORTED, "this is OWL/XML, not RDF/XML; save the ontology as RDF/XML or Turtle",
                       false);
    bool shows_rdf = contains(head, RDF_NAMESPACE);
    if (shows_rdf || named == SYNTAX_RDFXML || head.length == DETECT_HEAD_SIZE)
        return reading(SYNTAX_RDFXML, shows_rdf);
    return refusal(
        ERROR_SYNTAX,
        "this is XML that does not use the RDF namespace; if it is RDF/XML all the same, use --format rdfxml", false);
}

/* In Turtle, <head> is a relative IRI. */
static bool reads_as_turtle(Text head)
{
    Trial trig = try_syntax(whole_lines(head), SYNTAX_TRIG);
    return trig.good > trig.bad;
}

Detection detect_syntax(Text head, Syntax named)
{
    Lexer lexer = first_token_of(head);
    if (is_html(lexer) && !(is_turtle(named) && reads_as_turtle(head)))
        return refusal(ERROR_SYNTAX, "this is an HTML page, not RDF; a download may have saved an error or login page",
                       false);
    if (is_xml(lexer))
        return detect_xml(head, named);
    if (is_json(lexer))
        return refusal(ERROR_UNSUPPORTED,
                       "this is JSON, and JSON-LD is not supported yet; convert it to N-Quads or Turtle",
                       contains(head, "\"@context\"") || contains(head, "\"@id\""));
    Detection detection = detect_text(whole_lines(head), named);
    if (!detection.shows_rdf && named == SYNTAX_DETECT && memchr(head.data, '\0', head.length) && !utf8_is_valid(head))
        return refusal(ERROR_SYNTAX, "this is binary data, not RDF in a syntax or compression that is supported",
                       false);
    return detection;
}
