#include "src/tools/output.h"

#include "src/tools/interrupt.h"
#include "src/tools/progress_line.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

static int failure;

int output_write(void *context, const char *data, size_t length)
{
    (void)context;
    progress_line_clear();
    while (length && !failure) {
        ssize_t written = write(STDOUT_FILENO, data, length);
        if (written < 0 && errno == EAGAIN) /* our parent made the pipe non-blocking */
            written = poll(&(struct pollfd){STDOUT_FILENO, POLLOUT, 0}, 1, -1) < 0 ? -1 : 0;
        if (written >= 0) {
            data += written;
            length -= (size_t)written;
        } else if (errno != EINTR || interrupt_pending()) {
            failure = errno;
        }
    }
    return failure;
}

int output_discard(void *context, const char *data, size_t length)
{
    (void)context;
    (void)data;
    (void)length;
    return 0;
}

void output_printf(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    output_write(NULL, text, strlen(text));
}

int output_take_failure(void)
{
    int taken = failure;
    failure = 0;
    return taken;
}
