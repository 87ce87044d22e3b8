/* RDF/XML, with raptor2 for the grammar.
 *
 * raptor2 never sees the user's XML, only its rewriting by plain_xml.c, so entities and DTDs cannot reach it. It gets
 * one tag at a time, so each triple and each error belongs to a known place and a known xml:lang. raptor2 itself has no
 * columns, and drops the language of property attributes.
 *
 * Freeing a raptor2 world tears down libxml2 for all threads. So there is one world, never freed, behind one lock. */
#include "rdf/document.h"
#include "rdf/iri.h"
#include "rdf/library.h"
#include "rdf/plain_xml.h"
#include "rdf/writer.h"

#include <pthread.h>
#include <raptor2.h>

#define FUNCTIONS(X)                                                                                                   \
    X(raptor_new_world_internal)                                                                                       \
    X(raptor_world_set_flag)                                                                                           \
    X(raptor_world_set_log_handler)                                                                                    \
    X(raptor_world_set_generate_bnodeid_handler)                                                                       \
    X(raptor_world_open)                                                                                               \
    X(raptor_new_parser)                                                                                               \
    X(raptor_free_parser)                                                                                              \
    X(raptor_parser_set_option)                                                                                        \
    X(raptor_parser_set_statement_handler)                                                                             \
    X(raptor_parser_parse_start)                                                                                       \
    X(raptor_parser_parse_chunk)                                                                                       \
    X(raptor_new_uri) X(raptor_free_uri) X(raptor_uri_as_counted_string) X(raptor_alloc_memory) X(raptor_free_memory)

static struct {
    FUNCTIONS(LIBRARY_FIELD)
} raptor;

static Library library = {.file = "libraptor2.so.0",
                          .package = "libraptor2-0",
                          .purpose = "reading RDF/XML",
                          .names = (const char *const[]){FUNCTIONS(LIBRARY_NAME) NULL},
                          .functions = &raptor};

enum { READ_SIZE = 16 << 10 };

typedef struct {
    DocumentParser base;
    const Document *document;
    PlainXml *xml;
    raptor_parser *grammar; /* NULL before the root, and while the rest of a bad description is skipped */
    char *fault;            /* against the grammar, in the current piece */
    bool gave_literal;      /* in the current piece */
    Text root, root_base;   /* the first tag, and its wrapped base */
    bool root_is_list;      /* of descriptions: it is rdf:RDF */
    Arena *arena;
    Harvest *harvest;
    const XmlScope *scope; /* of the current piece */
    uint64_t n_fresh_blanks;
    const char *problem, *repair; /* of the current triple */
} RdfXml;

static struct {
    pthread_mutex_t mutex;
    raptor_world *world;
    RdfXml *user; /* holds the mutex */
} shared = {.mutex = PTHREAD_MUTEX_INITIALIZER};

static void lock_world(RdfXml *user)
{
    pthread_mutex_lock(&shared.mutex);
    shared.user = user;
}

static void unlock_world(void)
{
    shared.user = NULL;
    pthread_mutex_unlock(&shared.mutex);
}

/* raptor2 only warns about some forms that it then leaves out. */
static bool is_fault(const raptor_log_message *message)
{
    return message->level >= RAPTOR_LOG_LEVEL_ERROR || strstr(message->text, ", skipping");
}

/* The rewritten XML is well-formed, so libxml2 can only have opinions about it. */
static void on_message(G_GNUC_UNUSED void *context, raptor_log_message *message)
{
    RdfXml *rdf = shared.user;
    if (rdf && !rdf->fault && is_fault(message) && !g_str_has_prefix(message->text, "XML parser"))
        rdf->fault = g_strdup(message->text);
}

/* Takes over `name`. A label cannot end with a dot, though an rdf:nodeID can. */
static unsigned char *on_blank(G_GNUC_UNUSED void *context, unsigned char *name)
{
    g_autofree char *label = name ? g_strdup_printf("%s_", (char *)name)
                                  : g_strdup_printf("%" G_GUINT64_FORMAT, ++shared.user->n_fresh_blanks);
    if (name)
        raptor.raptor_free_memory(name);
    unsigned char *copy = raptor.raptor_alloc_memory(strlen(label) + 1);
    return copy ? memcpy(copy, label, strlen(label) + 1) : NULL;
}

static Text convert_iri(RdfXml *rdf, raptor_uri *uri)
{
    size_t length;
    const unsigned char *text = raptor.raptor_uri_as_counted_string(uri, &length);
    Text written = xml_unwrap_iri(rdf->harvest->arena, (Text){(const char *)text, length});
    Text iri = iri_escape(rdf->harvest->arena, written);
    if (text_has_prefix(iri, TEXT(XML_MISSING_BASE)))
        rdf->problem = NO_BASE;
    else if (!iri_is_absolute(iri) || !utf8_is_valid(iri))
        rdf->problem = "a namespace or a base here is not an absolute IRI";
    else if (iri.data != written.data)
        rdf->repair = strchr(written.data, ' ')
                          ? "an IRI cannot hold a space; write it as %20"
                          : "an IRI cannot hold controls or any of <>\"{}|^`\\; percent-encode them";
    return iri;
}

static Term convert_literal(RdfXml *rdf, const raptor_term_literal_value *literal)
{
    Text value = {(const char *)literal->string, literal->string_len};
    value = rdf->scope->has_text ? arena_text(rdf->harvest->arena, value) : xml_unwrap_text(rdf->harvest->arena, value);
    if (literal->datatype)
        return term_typed(value, convert_iri(rdf, literal->datatype));
    if (!*rdf->scope->language)
        return term_string(value);
    Text tag = arena_text(rdf->harvest->arena, text_of(rdf->scope->language));
    if (!is_language_tag(tag))
        rdf->problem = "xml:lang here is not a language tag, such as 'en' or 'en-GB'";
    return (Term){TERM_TAGGED, value, language_in_lower_case(rdf->harvest->arena, tag)};
}

static Term convert(RdfXml *rdf, const raptor_term *term)
{
    if (term->type == RAPTOR_TERM_TYPE_URI)
        return term_iri(convert_iri(rdf, term->value.uri));
    if (term->type == RAPTOR_TERM_TYPE_LITERAL)
        return convert_literal(rdf, &term->value.literal);
    Text label = arena_text(rdf->harvest->arena, text_of((const char *)term->value.blank.string));
    if (!is_blank_label(label))
        rdf->problem = "rdf:nodeID here is not an XML name";
    return (Term){.kind = TERM_BLANK, .value = label};
}

static void reject_statement(RdfXml *rdf, const Statement *statement)
{
    Findings *findings = rdf->harvest->findings;
    if (!rdf->document->input->lenient) {
        findings_fail(findings, ERROR_SYNTAX, plain_xml_place(rdf->xml), rdf->problem ? rdf->problem : rdf->repair,
                      rdf->problem ? REMEDY_SKIP : REMEDY_REPAIR);
        return;
    }
    g_autoptr(GString) line = g_string_new(NULL);
    g_auto(Sink) sink;
    sink_init_string(&sink, line);
    write_statement(&sink, statement);
    sink_flush(&sink, NULL);
    findings_skip(findings, plain_xml_place(rdf->xml), rdf->problem, (Text){line->str, line->len - strlen("\n")});
}

static void on_statement(void *context, raptor_statement *triple)
{
    RdfXml *rdf = context;
    if (rdf->fault || rdf->harvest->findings->error || !triple->subject || !triple->predicate || !triple->object)
        return;
    rdf->gave_literal |= triple->object->type == RAPTOR_TERM_TYPE_LITERAL;
    rdf->problem = rdf->repair = NULL;
    Statement statement = {0};
    statement.at[SUBJECT] = convert(rdf, triple->subject);
    statement.at[PREDICATE] = convert(rdf, triple->predicate);
    statement.at[OBJECT] = convert(rdf, triple->object);
    if (rdf->problem || (rdf->repair && !rdf->document->input->lenient))
        reject_statement(rdf, &statement);
    else if (harvest_add(rdf->harvest, &statement) && rdf->repair)
        findings_repair(rdf->harvest->findings, plain_xml_place(rdf->xml), rdf->repair);
}

static raptor_world *make_world(void)
{
    raptor_world *world = raptor.raptor_new_world_internal(RAPTOR_VERSION);
    if (!world)
        return NULL;
    /* Leave the process's libxml2 and libcurl as they are. */
    raptor.raptor_world_set_flag(world, RAPTOR_WORLD_FLAG_LIBXML_GENERIC_ERROR_SAVE, false);
    raptor.raptor_world_set_flag(world, RAPTOR_WORLD_FLAG_LIBXML_STRUCTURED_ERROR_SAVE, false);
    raptor.raptor_world_set_flag(world, RAPTOR_WORLD_FLAG_WWW_SKIP_INIT_FINISH, true);
    raptor.raptor_world_set_log_handler(world, NULL, on_message);
    raptor.raptor_world_set_generate_bnodeid_handler(world, NULL, on_blank);
    return raptor.raptor_world_open(world) ? NULL : world;
}

static void feed_grammar(RdfXml *rdf, Text text)
{
    if (raptor.raptor_parser_parse_chunk(rdf->grammar, (const unsigned char *)text.data, text.length, false) &&
        !rdf->fault)
        rdf->fault = g_strdup("raptor2 cannot read this element");
}

static bool start_grammar(RdfXml *rdf)
{
    if (!shared.world)
        shared.world = make_world();
    if (!shared.world || !(rdf->grammar = raptor.raptor_new_parser(shared.world, "rdfxml")))
        return false;
    raptor.raptor_parser_set_option(rdf->grammar, RAPTOR_OPTION_NO_NET, NULL, true);
    raptor.raptor_parser_set_option(rdf->grammar, RAPTOR_OPTION_NO_FILE, NULL, true);
    raptor.raptor_parser_set_statement_handler(rdf->grammar, rdf, on_statement);
    raptor_uri *base = raptor.raptor_new_uri(shared.world, (const unsigned char *)rdf->root_base.data);
    bool started = base && !raptor.raptor_parser_parse_start(rdf->grammar, base);
    raptor.raptor_free_uri(base);
    if (started) /* raptor2 only stores its first text, so that must not be a tag. */
        feed_grammar(rdf, TEXT("<?xml version=\"1.0\" encoding=\"UTF-8\"?>"));
    return started;
}

static void stop_grammar(RdfXml *rdf)
{
    if (rdf->grammar)
        raptor.raptor_free_parser(rdf->grammar);
    rdf->grammar = NULL;
    g_clear_pointer(&rdf->fault, g_free);
}

static void open_root(RdfXml *rdf)
{
    if (start_grammar(rdf))
        feed_grammar(rdf, rdf->root);
    else
        findings_fail(rdf->harvest->findings, ERROR_FAILED, (Place){0}, "raptor2 cannot start its parser", REMEDY_NONE);
}

static void keep_root(RdfXml *rdf, const XmlPiece *piece)
{
    rdf->root = arena_text(rdf->arena, piece->text);
    rdf->root_base = xml_wrap_base(piece->scope, rdf->arena);
    rdf->root_is_list = !piece->scope->holds_properties;
}

/* raptor2 drops text and property attributes that it has no use for, without a word. */
static void parse_piece(RdfXml *rdf, const XmlPiece *piece)
{
    const XmlScope *scope = piece->scope;
    if (!rdf->fault && piece->tag == XML_START && scope->is_misplaced) {
        rdf->fault = g_strdup("a property element with property attributes must be empty; move them to this element");
        return;
    }
    rdf->gave_literal = false;
    feed_grammar(rdf, piece->text);
    if (!rdf->fault && piece->tag == XML_END && scope->has_text && !scope->is_literal && !rdf->gave_literal)
        rdf->fault = g_strdup(
            "this element holds text where RDF/XML allows none; mixed content needs rdf:parseType=\"Literal\"");
}

/* After a fault raptor2 may invent triples or ignore the rest, so a new parser starts at the next description. */
static void report_fault(RdfXml *rdf, const XmlPiece *piece)
{
    Findings *findings = rdf->harvest->findings;
    bool can_resume = rdf->root_is_list && (piece->depth > 1 || piece->tag == XML_END);
    if (can_resume && rdf->document->input->lenient)
        findings_skip(findings, plain_xml_place(rdf->xml), rdf->fault, TEXT(""));
    else
        findings_fail(findings, ERROR_SYNTAX, plain_xml_place(rdf->xml), rdf->fault,
                      can_resume ? REMEDY_SKIP : REMEDY_NONE);
    stop_grammar(rdf);
}

static bool on_piece(void *context, const XmlPiece *piece)
{
    RdfXml *rdf = context;
    rdf->scope = piece->scope;
    bool is_root = piece->tag == XML_START && piece->depth == 1;
    if (is_root)
        keep_root(rdf, piece);
    if (!rdf->grammar && piece->tag == XML_START && piece->depth <= 2)
        open_root(rdf);
    if (rdf->grammar && !is_root)
        parse_piece(rdf, piece);
    if (rdf->fault)
        report_fault(rdf, piece);
    return !rdf->harvest->findings->error;
}

static bool start(RdfXml *rdf, GError **error)
{
    lock_world(rdf);
    if (library_open(&library, error))
        rdf->xml = plain_xml_new(rdf->document->base, on_piece, rdf, error);
    unlock_world();
    return rdf->xml;
}

static bool fill(DocumentParser *parser, Harvest *harvest)
{
    RdfXml *rdf = (RdfXml *)parser;
    Findings *findings = harvest->findings;
    rdf->harvest = harvest;
    if (!rdf->xml && !start(rdf, &findings->error))
        return false;
    for (size_t got = READ_SIZE; got == READ_SIZE && !findings->error;) {
        char text[READ_SIZE];
        if (harvest_is_full(harvest))
            return true;
        if (!stream_read(rdf->document->stream, text, sizeof text, &got, &findings->error))
            break;
        g_autoptr(GError) error = NULL;
        lock_world(rdf);
        if (!plain_xml_feed(rdf->xml, (Text){text, got}, got < sizeof text, &error))
            findings_fail(findings, (ErrorCode)error->code, plain_xml_place(rdf->xml), error->message, REMEDY_NONE);
        unlock_world();
    }
    return false;
}

static void free_rdfxml(DocumentParser *parser)
{
    RdfXml *rdf = (RdfXml *)parser;
    lock_world(rdf);
    stop_grammar(rdf);
    plain_xml_free(rdf->xml);
    unlock_world();
    arena_free(rdf->arena);
    g_free(rdf);
}

DocumentParser *rdfxml_parser_new(const Document *document)
{
    RdfXml *rdf = g_new(RdfXml, 1);
    *rdf = (RdfXml){.base = {fill, free_rdfxml}, .document = document, .arena = arena_new()};
    return &rdf->base;
}
