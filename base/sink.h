/* Buffered output to a callback. Writers append without checking, and look at `failed` once per batch. */
#pragma once

#include "base/error.h"
#include "base/text.h"

/* Returns false to refuse the bytes, which fails the sink for good. */
typedef bool (*SinkWrite)(void *context, const char *data, size_t length);

enum { SINK_CAPACITY = 1 << 16 };

typedef struct {
    char *buffer;
    size_t used, capacity;
    SinkWrite write;
    void *context;
    bool failed;
} Sink;

void sink_init(Sink *sink, SinkWrite write, void *context);
void sink_init_sized(Sink *sink, size_t capacity, SinkWrite write, void *context);
void sink_init_string(Sink *sink, GString *string);

/* Drops what was not flushed. */
void sink_clear(Sink *sink);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Sink, sink_clear)

/* Passes on the buffered bytes. Fails if this or any earlier write was refused. `error` may be NULL. */
bool sink_flush(Sink *sink, GError **error);

void sink_printf(Sink *sink, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* The slow path of sink_text(). */
void sink_overflow(Sink *sink, Text text);

static inline void sink_text(Sink *sink, Text text)
{
    if (G_UNLIKELY(text.length > sink->capacity - sink->used)) {
        sink_overflow(sink, text);
    } else if (text.length) {
        memcpy(sink->buffer + sink->used, text.data, text.length);
        sink->used += text.length;
    }
}

static inline void sink_byte(Sink *sink, char byte)
{
    if (G_UNLIKELY(sink->used == sink->capacity))
        sink_flush(sink, NULL);
    sink->buffer[sink->used++] = byte;
}
