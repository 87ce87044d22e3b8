#include "rdf/library.h"

#include <dlfcn.h>
#include <pthread.h>

static bool find_functions(const Library *library)
{
    void *handle = dlopen(library->file, RTLD_LAZY | RTLD_LOCAL);
    for (size_t i = 0; handle && library->names[i]; i++) {
        void *function = dlsym(handle, library->names[i]);
        if (!function)
            return false;
        memcpy((char *)library->functions + i * sizeof function, &function, sizeof function);
    }
    return handle;
}

bool library_open(Library *library, GError **error)
{
    static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&mutex);
    if (!library->is_open)
        library->is_open = find_functions(library);
    bool is_open = library->is_open;
    pthread_mutex_unlock(&mutex);
    return is_open || FAIL(error, ERROR_UNSUPPORTED, "%s needs the library %s; install the package %s (%s)",
                           library->purpose, library->file, library->package, dlerror());
}
