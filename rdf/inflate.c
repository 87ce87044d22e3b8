/* Compressed streams. Each codec decodes one member or frame; what may follow one is the same for all. */
#include "rdf/stream.h"

#include "base/big_array.h"

#define ZLIB_CONST
#define ZSTD_STATIC_LINKING_ONLY /* for the allocator, which the shared library exports too */
#include <bzlib.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

enum { INPUT_SIZE = 128 << 10, LARGEST_STEP = 1 << 20, ZSTD_LARGEST_WINDOW_LOG = 31, GZIP_ONLY = 16 };

/* With xz and zstd the input chooses the size of the window, so those allocate here. */
typedef struct {
    Workspace workspace;
    GArray *blocks; /* of BigArray */
    GError *error;
} Memory;

static void *allocate(void *context, size_t size)
{
    Memory *memory = context;
    BigArray block;
    if (memory->error || !big_array_init(&block, size, &memory->workspace, &memory->error))
        return NULL;
    g_array_append_val(memory->blocks, block);
    return block.data;
}

static void release(void *context, void *data)
{
    GArray *blocks = ((Memory *)context)->blocks;
    for (guint i = blocks->len; i-- > 0;) {
        if (g_array_index(blocks, BigArray, i).data == data) {
            big_array_clear(&g_array_index(blocks, BigArray, i));
            g_array_remove_index(blocks, i);
        }
    }
}

static void trim(const Memory *memory)
{
    for (guint i = 0; i < memory->blocks->len; i++)
        big_array_trim(&g_array_index(memory->blocks, BigArray, i));
}

typedef union {
    z_stream gzip;
    bz_stream bzip2;
    struct {
        lzma_stream xz;
        lzma_allocator xz_allocator;
    };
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
    bool (*open)(Decoder *decoder, Memory *memory); /* from zeroes */
    Step (*step)(Decoder *decoder, Flow *flow);
    void (*close)(Decoder *decoder);
} Codec;

static bool is_gzip(Text head)
{
    return text_has_prefix(head, TEXT("\x1F\x8B"));
}

static bool open_gzip(Decoder *decoder, G_GNUC_UNUSED Memory *memory)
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

static bool open_bzip2(Decoder *decoder, G_GNUC_UNUSED Memory *memory)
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

static void *allocate_for_xz(void *context, size_t count, size_t size)
{
    return allocate(context, count * size);
}

static bool open_xz(Decoder *decoder, Memory *memory)
{
    decoder->xz_allocator = (lzma_allocator){allocate_for_xz, release, memory};
    decoder->xz.allocator = &decoder->xz_allocator;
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

static bool is_zstd(Text head)
{
    uint32_t magic = 0;
    memcpy(&magic, head.data, MIN(head.length, sizeof magic));
    magic = GUINT32_FROM_LE(magic);
    return magic == ZSTD_MAGICNUMBER || (magic & ZSTD_MAGIC_SKIPPABLE_MASK) == ZSTD_MAGIC_SKIPPABLE_START;
}

static bool open_zstd(Decoder *decoder, Memory *memory)
{
    decoder->zstd = ZSTD_createDStream_advanced((ZSTD_customMem){allocate, release, memory});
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

static const Codec *find_codec(Text head)
{
    static const Codec codecs[] = {
        {"gzip", is_gzip, open_gzip, step_gzip, close_gzip},
        {"bzip2", is_bzip2, open_bzip2, step_bzip2, close_bzip2},
        {"xz", is_xz, open_xz, step_xz, close_xz},
        {"zstd", is_zstd, open_zstd, step_zstd, close_zstd},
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
    Memory memory;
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

static bool fail_for_memory(const Inflater *inflater, GError **error)
{
    const GError *cause = inflater->memory.error;
    return FAIL(error, cause ? (ErrorCode)cause->code : ERROR_MEMORY, "there is no room to decompress: %s",
                cause ? cause->message : "out of memory");
}

static bool decode_some(Inflater *inflater, char *into, size_t size, size_t *got, GError **error)
{
    size_t available = inflater->input_end - inflater->input_start;
    Flow flow = {inflater->input + inflater->input_start, into, available, size};
    Step step = inflater->codec->step(&inflater->decoder, &flow);
    inflater->input_start = inflater->input_end - flow.in_size;
    *got = size - flow.out_size;
    uint64_t offset = inflater->input_offset + inflater->input_start;
    if (inflater->memory.error)
        return fail_for_memory(inflater, error);
    if (step == STEP_DAMAGED)
        return FAIL(error, ERROR_SYNTAX, "the %s data is damaged near byte %" G_GUINT64_FORMAT, inflater->codec->name,
                    offset);
    if (step == STEP_MORE && !available && !*got)
        return FAIL(error, ERROR_SYNTAX,
                    "the %s data is cut short: it ends unexpectedly at byte %" G_GUINT64_FORMAT
                    "; was the file truncated by a copy or a download?",
                    inflater->codec->name, offset);
    trim(&inflater->memory);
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
        } else if (inflater->codec->open(&inflater->decoder, &inflater->memory)) {
            inflater->in_member = true;
        } else {
            return fail_for_memory(inflater, error);
        }
    }
    return true;
}

static void clear_inflater(Stream *stream)
{
    Inflater *inflater = (Inflater *)stream;
    end_member(inflater);
    g_array_unref(inflater->memory.blocks);
    g_clear_error(&inflater->memory.error);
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
    inflater->memory = (Memory){{.budget = budget, .n_threads = 1}, g_array_new(FALSE, FALSE, sizeof(BigArray)), NULL};
    inflater->input = g_malloc(INPUT_SIZE);
    return &inflater->base;
}
