/* Turns text in the encoding that it marks or declares into UTF-8. Unmarked text is never guessed at. */
#include "rdf/stream.h"
#include "rdf/utf8.h"

enum { BLOCK_SIZE = 32 << 10, LONGEST_ENCODING_NAME = 40 };

typedef struct {
    Stream base;
    Stream *source;
    GIConv converter;
    char *encoding;
    Place place; /* after what was converted */
    bool after_return;
    size_t input_length; /* the start of a character that the last block cut */
    size_t output_start, output_end;
    char input[BLOCK_SIZE], output[BLOCK_SIZE * UTF8_MAX_BYTES];
} Transcoder;

static void advance_place(Transcoder *transcoder)
{
    Text text = {transcoder->output, transcoder->output_end};
    if (!text.length)
        return;
    bool splits_line_end = transcoder->after_return && text.data[0] == '\n';
    transcoder->after_return = text.data[text.length - 1] == '\r';
    transcoder->place = place_after(transcoder->place, text);
    transcoder->place.line -= splits_line_end;
}

/* Gives no output only at the end. */
static bool convert_block(Transcoder *transcoder, GError **error)
{
    size_t got;
    if (!stream_read(transcoder->source, transcoder->input + transcoder->input_length,
                     sizeof transcoder->input - transcoder->input_length, &got, error))
        return false;
    char *in = transcoder->input, *out = transcoder->output;
    size_t in_left = transcoder->input_length + got, out_left = sizeof transcoder->output;
    g_iconv(transcoder->converter, &in, &in_left, &out, &out_left);
    memmove(transcoder->input, in, in_left);
    transcoder->input_length = in_left;
    transcoder->output_start = 0;
    transcoder->output_end = sizeof transcoder->output - out_left;
    advance_place(transcoder);
    if (transcoder->output_end || !in_left)
        return true;
    return FAIL(error, ERROR_SYNTAX,
                "the text is not valid %s at line %" G_GUINT64_FORMAT ", column %" G_GUINT64_FORMAT
                "; it is cut short, or in another encoding",
                transcoder->encoding, transcoder->place.line, transcoder->place.column);
}

static bool read_transcoded(Stream *stream, char *into, size_t size, size_t *got, GError **error)
{
    Transcoder *transcoder = (Transcoder *)stream;
    if (transcoder->output_start == transcoder->output_end && !convert_block(transcoder, error))
        return false;
    *got = MIN(size, transcoder->output_end - transcoder->output_start);
    memcpy(into, transcoder->output + transcoder->output_start, *got);
    transcoder->output_start += *got;
    return true;
}

static void clear_transcoder(Stream *stream)
{
    Transcoder *transcoder = (Transcoder *)stream;
    g_iconv_close(transcoder->converter);
    g_free(transcoder->encoding);
    stream_free(transcoder->source);
}

static bool transcode(Stream **stream, const char *encoding, GError **error)
{
    static const StreamVtable vtable = {read_transcoded, clear_transcoder};
    GIConv converter = g_iconv_open("UTF-8", encoding);
    if (converter == (GIConv)-1)
        return FAIL(error, ERROR_UNSUPPORTED, "the encoding '%s' is not known here; convert the file to UTF-8",
                    encoding);
    Transcoder *transcoder = g_new0(Transcoder, 1);
    transcoder->base.vtable = &vtable;
    transcoder->source = *stream;
    transcoder->converter = converter;
    transcoder->encoding = g_strdup(encoding);
    transcoder->place = PLACE_START;
    *stream = &transcoder->base;
    return true;
}

/* In `pattern`, 'a' stands for any ASCII text character. */
static bool matches(Text head, Text pattern)
{
    if (head.length < pattern.length)
        return false;
    for (size_t i = 0; i < pattern.length; i++) {
        char byte = head.data[i];
        if (pattern.data[i] == 'a' ? !g_ascii_isprint(byte) && !g_ascii_isspace(byte) : pattern.data[i] != byte)
            return false;
    }
    return true;
}

static const char *find_wide_encoding(Text head)
{
    const struct {
        const char *encoding;
        Text mark, unmarked;
    } forms[] = {{"UTF-32LE", TEXT("\xFF\xFE\0\0"), TEXT("a\0\0\0a\0\0\0")},
                 {"UTF-32BE", TEXT("\0\0\xFE\xFF"), TEXT("\0\0\0a\0\0\0a")},
                 {"UTF-16LE", TEXT("\xFF\xFE"), TEXT("a\0a\0")},
                 {"UTF-16BE", TEXT("\xFE\xFF"), TEXT("\0a\0a")}};
    for (size_t i = 0; i < G_N_ELEMENTS(forms); i++)
        if (matches(head, forms[i].mark) || matches(head, forms[i].unmarked))
            return forms[i].encoding;
    return NULL;
}

/* A declaration that can be read as ASCII and names UTF-16 or UTF-32 was left over from a conversion to UTF-8. */
static char *find_declared_encoding(Text head)
{
    const char *end = text_has_prefix(head, TEXT("<?xml")) ? memchr(head.data, '>', head.length) : NULL;
    g_autofree char *declaration = end ? g_strndup(head.data, (size_t)(end - head.data)) : NULL;
    const char *at = declaration ? strstr(declaration, "encoding") : NULL;
    if (!at || !(at = strpbrk(at, "\"'")))
        return NULL;
    at++;
    size_t length = strspn(at, G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "._-");
    bool is_unicode = g_ascii_strncasecmp(at, "UTF", strlen("UTF")) == 0;
    return length && !is_unicode ? g_strndup(at, MIN(length, LONGEST_ENCODING_NAME)) : NULL;
}

bool stream_decode_text(Stream **stream, GError **error)
{
    Text head;
    if (!stream_peek(*stream, STREAM_SIGNATURE_SIZE, &head, error))
        return false;
    g_autofree char *declared = find_declared_encoding(head);
    const char *encoding = declared ? declared : find_wide_encoding(head);
    if (encoding && (!transcode(stream, encoding, error) || !stream_peek(*stream, strlen(UTF8_MARK), &head, error)))
        return false;
    if (text_has_prefix(head, TEXT(UTF8_MARK)))
        stream_skip(*stream, strlen(UTF8_MARK));
    return true;
}
