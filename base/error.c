#include "base/error.h"

GQuark error_domain(void)
{
    return g_quark_from_static_string("saint-error");
}

void error_set(GError **error, ErrorCode code, const char *format, ...)
{
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    g_propagate_error(error, g_error_new_valist(SAINT_ERROR, (int)code, format, arguments));
    va_end(arguments);
}
