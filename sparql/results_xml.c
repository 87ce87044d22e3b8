/* SPARQL Query Results XML Format, one row to a line. */
#include "sparql/result_format.h"

#include "rdf/utf8.h"

#define DOCUMENT_START                                                                                                 \
    "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<sparql xmlns=\"http://www.w3.org/2005/sparql-results#\">\n"

/* XML 1.0 cannot carry U+FFFE and U+FFFF, which start with this byte, nor most controls. */
enum { NONCHARACTER_LEAD = 0xEF, FIRST_NONCHARACTER = 0xFFFE };

static void xml_begin(ResultWriter *writer)
{
    static const char *const openings[] = {
        [TERM_BLANK] = "\"><bnode>",
        [TERM_IRI] = "\"><uri>",
        [TERM_STRING] = "\"><literal>",
        [TERM_TAGGED] = "\"><literal xml:lang=\"",
        [TERM_TYPED] = "\"><literal datatype=\"",
    };
    results_prepare_openings(writer, "<binding name=\"", openings);
    sink_text(writer->sink, TEXT(DOCUMENT_START "<head>"));
    for (size_t column = 0; column < writer->n_columns; column++)
        sink_enclosed(writer->sink, TEXT("<variable name=\""), text_of(writer->names[column]), TEXT("\"/>"));
    sink_text(writer->sink, TEXT("</head>\n<results>\n"));
}

/* Writes the character at the start of `text`. Returns its size, or 0 on failure. */
static size_t write_special(Sink *sink, Text text, GError **error)
{
    static const char *const references[] = {
        ['\t'] = "\t", ['\n'] = "\n", ['\r'] = "&#13;", ['&'] = "&amp;", ['<'] = "&lt;", ['>'] = "&gt;",
    };
    uint32_t character = 0;
    size_t size = utf8_decode(text.data, text.data + text.length, &character);
    if (size && character < G_N_ELEMENTS(references) && references[character]) {
        sink_text(sink, text_of(references[character]));
    } else if (size && character >= ' ' && character < FIRST_NONCHARACTER) {
        sink_text(sink, (Text){text.data, size});
    } else {
        error_set(error, ERROR_UNSUPPORTED,
                  "the answer holds the character U+%04X, which XML cannot carry; ask for JSON, TSV or CSV", character);
        return 0;
    }
    return size;
}

/* Also right for our attributes, since neither an IRI nor a language tag holds a quotation mark or white space. */
static inline bool write_escaped(Sink *sink, Text before, Text text, Text after, GError **error)
{
    for (size_t plain; (plain = find_special(text, (SpecialBytes){'&', '<', '>', NONCHARACTER_LEAD})) < text.length;) {
        sink_enclosed(sink, before, (Text){text.data, plain}, TEXT(""));
        size_t size = write_special(sink, (Text){text.data + plain, text.length - plain}, error);
        if (!size)
            return false;
        before = TEXT("");
        text = (Text){text.data + plain + size, text.length - plain - size};
    }
    sink_enclosed(sink, before, text, after);
    return true;
}

static bool write_binding(Sink *sink, Text opening, const Term *term, GError **error)
{
    switch (term->kind) {
    case TERM_NONE:
        return true;
    case TERM_BLANK:
        return write_escaped(sink, opening, term->value, TEXT("</bnode></binding>"), error);
    case TERM_IRI:
        return write_escaped(sink, opening, term->value, TEXT("</uri></binding>"), error);
    case TERM_STRING:
        return write_escaped(sink, opening, term->value, TEXT("</literal></binding>"), error);
    default:
        return write_escaped(sink, opening, term->suffix, TEXT("\">"), error) &&
               write_escaped(sink, TEXT(""), term->value, TEXT("</literal></binding>"), error);
    }
}

static bool xml_write(ResultWriter *writer, const Term *const *columns, size_t n_rows, GError **error)
{
    Openings *openings = writer->state;
    for (size_t row = 0; row < n_rows; row++) {
        sink_text(writer->sink, TEXT("<result>"));
        for (size_t column = 0; column < writer->n_columns; column++) {
            const Term *term = &columns[column][row];
            if (!write_binding(writer->sink, openings[column][term->kind], term, error))
                return false;
        }
        sink_text(writer->sink, TEXT("</result>\n"));
    }
    return true;
}

static void xml_end(ResultWriter *writer)
{
    sink_text(writer->sink, TEXT("</results>\n</sparql>\n"));
}

static void xml_abort(ResultWriter *writer)
{
    sink_text(writer->sink, TEXT("\n<!-- " INCOMPLETE_ANSWER " -->\n"));
}

const ResultVtable XML_RESULTS = {
    xml_begin, xml_write, xml_end, xml_abort, DOCUMENT_START "<head/>\n<boolean>", "</boolean>\n</sparql>\n",
};
