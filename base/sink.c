#include "base/sink.h"

void sink_init_sized(Sink *sink, size_t capacity, SinkWrite write, void *context)
{
    *sink = (Sink){.buffer = g_malloc(capacity), .capacity = capacity, .write = write, .context = context};
}

void sink_init(Sink *sink, SinkWrite write, void *context)
{
    sink_init_sized(sink, SINK_CAPACITY, write, context);
}

static bool append_to_string(void *string, const char *data, size_t length)
{
    g_string_append_len(string, data, (gssize)length);
    return true;
}

void sink_init_string(Sink *sink, GString *string)
{
    sink_init(sink, append_to_string, string);
}

void sink_clear(Sink *sink)
{
    g_free(sink->buffer);
    *sink = (Sink){0};
}

static void pass_on(Sink *sink, const char *data, size_t length)
{
    if (length && !sink->failed)
        sink->failed = !sink->write(sink->context, data, length);
}

bool sink_flush(Sink *sink, GError **error)
{
    pass_on(sink, sink->buffer, sink->used);
    sink->used = 0;
    return !sink->failed || FAIL(error, ERROR_IO, "the output could not be written");
}

void sink_overflow(Sink *sink, Text text)
{
    sink_flush(sink, NULL);
    if (text.length >= sink->capacity) {
        pass_on(sink, text.data, text.length);
    } else {
        memcpy(sink->buffer, text.data, text.length);
        sink->used = text.length;
    }
}

void sink_printf(Sink *sink, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    sink_text(sink, text_of(text));
}
