#include "rdf/writer.h"

#include "rdf/lexer.h"

enum { DELETE = 0x7F };

static bool needs_escape(unsigned char byte)
{
    return byte < ' ' || byte == '"' || byte == '\\' || byte == DELETE;
}

/* Tests eight bytes at once. Subtracting n from each sets a top bit that was clear only if some byte is below n. */
static bool word_needs_escape(const char *at)
{
    const uint64_t ones = UINT64_C(0x0101010101010101);
    uint64_t word;
    memcpy(&word, at, sizeof word);
    uint64_t below = (word - ones * ' ') | ((word ^ ones * '"') - ones) | ((word ^ ones * '\\') - ones) |
                     ((word ^ ones * DELETE) - ones);
    return below & ~word & ones * 0x80;
}

static size_t plain_length(Text text)
{
    size_t length = 0;
    while (text.length - length >= sizeof(uint64_t) && !word_needs_escape(text.data + length))
        length += sizeof(uint64_t);
    while (length < text.length && !needs_escape((unsigned char)text.data[length]))
        length++;
    return length;
}

static void write_escape(Sink *sink, unsigned char byte)
{
    static const char letters[DELETE + 1] = {
        ['\t'] = 't', ['\b'] = 'b', ['\n'] = 'n', ['\r'] = 'r', ['\f'] = 'f', ['"'] = '"', ['\\'] = '\\'};
    if (letters[byte]) {
        sink_byte(sink, '\\');
        sink_byte(sink, letters[byte]);
    } else {
        sink_printf(sink, "\\u%04X", byte);
    }
}

void write_quoted(Sink *sink, Text value)
{
    sink_byte(sink, '"');
    for (size_t plain; (plain = plain_length(value)) < value.length;) {
        sink_text(sink, (Text){value.data, plain});
        write_escape(sink, (unsigned char)value.data[plain]);
        value = (Text){value.data + plain + 1, value.length - plain - 1};
    }
    sink_text(sink, value);
    sink_byte(sink, '"');
}

static void write_iri(Sink *sink, Text iri)
{
    sink_byte(sink, '<');
    sink_text(sink, iri);
    sink_byte(sink, '>');
}

void write_term(Sink *sink, const Term *term)
{
    switch (term->kind) {
    case TERM_NONE:
        break;
    case TERM_BLANK:
        sink_text(sink, TEXT("_:"));
        sink_text(sink, term->value);
        break;
    case TERM_IRI:
        write_iri(sink, term->value);
        break;
    case TERM_STRING:
        write_quoted(sink, term->value);
        break;
    case TERM_TAGGED:
        write_quoted(sink, term->value);
        sink_byte(sink, '@');
        sink_text(sink, term->suffix);
        break;
    case TERM_TYPED:
        write_quoted(sink, term->value);
        sink_text(sink, TEXT("^^"));
        write_iri(sink, term->suffix);
        break;
    }
}

bool term_has_bare_form(const Term *term)
{
    if (term->kind != TERM_TYPED || !term->value.length)
        return false;
    if (text_equal(term->suffix, TEXT(XSD_NAMESPACE "boolean")))
        return text_equal(term->value, TEXT("true")) || text_equal(term->value, TEXT("false"));
    Lexer lexer = {.at = term->value.data, .end = term->value.data + term->value.length};
    Term number;
    return lexer_number(&lexer, &number) && term_equal(&number, term);
}

void write_statement(Sink *sink, const Statement *statement)
{
    for (int position = SUBJECT; position < N_POSITIONS && statement->at[position].kind != TERM_NONE; position++) {
        write_term(sink, &statement->at[position]);
        sink_byte(sink, ' ');
    }
    sink_text(sink, TEXT(".\n"));
}
