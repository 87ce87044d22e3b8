/* Compressed streams. Each codec decodes one member or frame; what may follow one is the same for all. */
#include "rdf/stream.h"

#define ZLIB_CONST
#include <bzlib.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

enum { INPUT_SIZE = 128 << 10, LARGEST_STEP = 1 << 20, ZSTD_LARGEST_WINDOW_LOG = 31, GZIP_ONLY = 16 };

typedef union {
    z_stream gzip;
    bz_stream bzip2;
    lzma_stream xz;
    ZSTD_DStream *zstd;
} Decoder;

/* A step lowers both sizes by what it took and gave. */
typedef struct {
    char *in, *out;
    size_t in_size, out_size;
} Flow;

typedef enum { STEP_MORE, STEP_MEMBER_END, STEP_DAMAGED } Step;

typedef struct {
    const char *name;
    bool (*recognises)(Text head);
    bool (*open)(Decoder *decoder); /* from zeroes */
    Step (*step)(Decoder *decoder, Flow *flow);
    void (*close)(Decoder *decoder);
    size_t (*memory)(const Decoder *decoder); /* NULL if the input cannot make it large */
} Codec;

static bool is_gzip(Text head)
{
    return text_has_prefix(head, TEXT("\x1F\x8B"));
}

static bool open_gzip(Decoder *decoder)
{
    return inflateInit2(&decoder->gzip, MAX_WBITS + GZIP_ONLY) == Z_OK;
}

static Step step_gzip(Decoder *decoder, Flow *flow)
{
    z_stream *gzip = &decoder->gzip;
    gzip->next_in = (const Bytef *)flow->in;
    gzip->avail_in = (uInt)flow->in_size;
    gzip->next_out = (Bytef *)flow->out;
    gzip->avail_out = (uInt)flow->out_size;
    int status = inflate(gzip, Z_NO_FLUSH);
    flow->in_size = gzip->avail_in;
    flow->out_size = gzip->avail_out;
    return status == Z_STREAM_END                    ? STEP_MEMBER_END
           : status == Z_OK || status == Z_BUF_ERROR ? STEP_MORE
                                                     : STEP_DAMAGED;
}

static void close_gzip(Decoder *decoder)
{
    inflateEnd(&decoder->gzip);
}

/* "BZh" alone could be a prefixed name, so the mark of the first block or of the end must follow the level. */
static bool is_bzip2(Text head)
{
    Text magic = TEXT("BZh");
    if (!text_has_prefix(head, magic) || head.length == magic.length)
        return false;
    Text rest = {head.data + magic.length + 1, head.length - magic.length - 1};
    return text_has_prefix(rest, TEXT("1AY&SY")) || text_has_prefix(rest, TEXT("\x17rE8P\x90"));
}

static bool open_bzip2(Decoder *decoder)
{
    return BZ2_bzDecompressInit(&decoder->bzip2, 0, 0) == BZ_OK;
}

static Step step_bzip2(Decoder *decoder, Flow *flow)
{
    bz_stream *bzip2 = &decoder->bzip2;
    bzip2->next_in = flow->in;
    bzip2->avail_in = (unsigned)flow->in_size;
    bzip2->next_out = flow->out;
    bzip2->avail_out = (unsigned)flow->out_size;
    int status = BZ2_bzDecompress(bzip2);
    flow->in_size = bzip2->avail_in;
    flow->out_size = bzip2->avail_out;
    return status == BZ_STREAM_END ? STEP_MEMBER_END : status == BZ_OK ? STEP_MORE : STEP_DAMAGED;
}

static void close_bzip2(Decoder *decoder)
{
    BZ2_bzDecompressEnd(&decoder->bzip2);
}

static bool is_xz(Text head)
{
    return text_has_prefix(head, TEXT("\3757zXZ\0"));
}

static bool open_xz(Decoder *decoder)
{
    return lzma_stream_decoder(&decoder->xz, UINT64_MAX, 0) == LZMA_OK;
}

static Step step_xz(Decoder *decoder, Flow *flow)
{
    lzma_stream *xz = &decoder->xz;
    xz->next_in = (const uint8_t *)flow->in;
    xz->avail_in = flow->in_size;
    xz->next_out = (uint8_t *)flow->out;
    xz->avail_out = flow->out_size;
    lzma_ret status = lzma_code(xz, LZMA_RUN);
    flow->in_size = xz->avail_in;
    flow->out_size = xz->avail_out;
    return status == LZMA_STREAM_END                       ? STEP_MEMBER_END
           : status == LZMA_OK || status == LZMA_BUF_ERROR ? STEP_MORE
                                                           : STEP_DAMAGED;
}

static void close_xz(Decoder *decoder)
{
    lzma_end(&decoder->xz);
}

static size_t xz_memory(const Decoder *decoder)
{
    return lzma_memusage(&decoder->xz);
}

static bool is_zstd(Text head)
{
    uint32_t magic = 0;
    memcpy(&magic, head.data, MIN(head.length, sizeof magic));
    magic = GUINT32_FROM_LE(magic);
    return magic == ZSTD_MAGICNUMBER || (magic & ZSTD_MAGIC_SKIPPABLE_MASK) == ZSTD_MAGIC_SKIPPABLE_START;
}

static bool open_zstd(Decoder *decoder)
{
    decoder->zstd = ZSTD_createDStream();
    if (decoder->zstd)
        ZSTD_DCtx_setParameter(decoder->zstd, ZSTD_d_windowLogMax, ZSTD_LARGEST_WINDOW_LOG);
    return decoder->zstd;
}

static Step step_zstd(Decoder *decoder, Flow *flow)
{
    ZSTD_inBuffer in = {flow->in, flow->in_size, 0};
    ZSTD_outBuffer out = {flow->out, flow->out_size, 0};
    size_t status = ZSTD_decompressStream(decoder->zstd, &out, &in);
    flow->in_size -= in.pos;
    flow->out_size -= out.pos;
    return ZSTD_isError(status) ? STEP_DAMAGED : status ? STEP_MORE : STEP_MEMBER_END;
}

static void close_zstd(Decoder *decoder)
{
    ZSTD_freeDStream(decoder->zstd);
}

static size_t zstd_memory(const Decoder *decoder)
{
    return ZSTD_sizeof_DStream(decoder->zstd);
}

static const Codec *find_codec(Text head)
{
    static const Codec codecs[] = {
        {"gzip", is_gzip, open_gzip, step_gzip, close_gzip, NULL},
        {"bzip2", is_bzip2, open_bzip2, step_bzip2, close_bzip2, NULL},
        {"xz", is_xz, open_xz, step_xz, close_xz, xz_memory},
        {"zstd", is_zstd, open_zstd, step_zstd, close_zstd, zstd_memory},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(codecs); i++)
        if (codecs[i].recognises(head))
            return &codecs[i];
    return NULL;
}

bool is_compressed(Text head)
{
    return find_codec(head);
}

typedef struct {
    Stream base;
    Stream *source;
    const Codec *codec;
    Decoder decoder;
    bool in_member; /* the decoder is open */
    Budget *budget;
    size_t charged;
    char *input;
    size_t input_start, input_end;
    uint64_t input_offset; /* of `input` in the source */
} Inflater;

static void end_member(Inflater *inflater)
{
    if (inflater->in_member)
        inflater->codec->close(&inflater->decoder);
    inflater->in_member = false;
    memset(&inflater->decoder, 0, sizeof inflater->decoder);
}

static bool refill(Inflater *inflater, GError **error)
{
    if (inflater->input_start < inflater->input_end)
        return true;
    inflater->input_offset += inflater->input_end;
    inflater->input_start = inflater->input_end = 0;
    return stream_read(inflater->source, inflater->input, INPUT_SIZE, &inflater->input_end, error);
}

/* A window is reserved when a header asks for it, but becomes real memory only as it fills. */
static bool charge_window(Inflater *inflater, size_t produced, GError **error)
{
    size_t reserved = inflater->codec->memory ? inflater->codec->memory(&inflater->decoder) : 0;
    size_t more = reserved > inflater->charged ? MIN(reserved - inflater->charged, produced) : 0;
    if (!budget_take(inflater->budget, more, "decompressing", error))
        return false;
    inflater->charged += more;
    return true;
}

static bool decode_some(Inflater *inflater, char *into, size_t size, size_t *got, GError **error)
{
    size_t available = inflater->input_end - inflater->input_start;
    Flow flow = {inflater->input + inflater->input_start, into, available, size};
    Step step = inflater->codec->step(&inflater->decoder, &flow);
    inflater->input_start = inflater->input_end - flow.in_size;
    *got = size - flow.out_size;
    uint64_t offset = inflater->input_offset + inflater->input_start;
    if (step == STEP_DAMAGED)
        return FAIL(error, ERROR_SYNTAX, "the %s data is damaged near byte %" G_GUINT64_FORMAT, inflater->codec->name,
                    offset);
    if (step == STEP_MORE && !available && !*got)
        return FAIL(error, ERROR_SYNTAX,
                    "the %s data is cut short: it ends unexpectedly at byte %" G_GUINT64_FORMAT
                    "; was the file truncated by a copy or a download?",
                    inflater->codec->name, offset);
    if (!charge_window(inflater, *got, error))
        return false;
    if (step == STEP_MEMBER_END)
        end_member(inflater);
    return true;
}

static bool read_inflated(Stream *stream, char *into, size_t size, size_t *got, GError **error)
{
    Inflater *inflater = (Inflater *)stream;
    for (*got = 0; !*got;) {
        if (!refill(inflater, error))
            return false;
        if (inflater->in_member) {
            if (!decode_some(inflater, into, MIN(size, LARGEST_STEP), got, error))
                return false;
        } else if (!inflater->input_end) {
            break;
        } else if (!inflater->input[inflater->input_start]) {
            inflater->input_start++; /* Tapes and xz pad members with zeroes. */
        } else if (inflater->codec->open(&inflater->decoder)) {
            inflater->in_member = true;
        } else {
            return FAIL(error, ERROR_MEMORY, "decompressing needs more memory than the system has");
        }
    }
    return true;
}

static void clear_inflater(Stream *stream)
{
    Inflater *inflater = (Inflater *)stream;
    end_member(inflater);
    budget_give(inflater->budget, inflater->charged);
    g_free(inflater->input);
    stream_free(inflater->source);
}

Stream *stream_inflate(Stream *source, Text head, Budget *budget)
{
    static const StreamVtable vtable = {read_inflated, clear_inflater};
    Inflater *inflater = g_new0(Inflater, 1);
    inflater->base.vtable = &vtable;
    inflater->source = source;
    inflater->codec = find_codec(head);
    inflater->budget = budget;
    inflater->input = g_malloc(INPUT_SIZE);
    return &inflater->base;
}
