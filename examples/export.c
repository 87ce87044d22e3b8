/* Loads a file with options of its choice, then streams an answer under a time limit.
 * usage: export DB FILE */
#include <saint.h>
#include <stdio.h>

static const char RAREST_CLASS[] = "SELECT ?kind (COUNT(*) AS ?n) { [] a ?kind } GROUP BY ?kind ORDER BY ?n LIMIT 1";

static void warn(void *stream, const char *message)
{
    fprintf((FILE *)stream, "warning: %s\n", message);
}

static int write_to_stream(void *stream, const char *data, size_t length)
{
    return fwrite(data, 1, length, (FILE *)stream) != length;
}

static SaintStatus load_leniently(SaintDb *db, const char *path)
{
    SaintLoader *loader = saint_loader_new(db);
    saint_loader_on_warning(loader, warn, stderr);
    SaintStatus status = saint_loader_set(loader, SAINT_LOAD_LENIENT, "1");
    if (status == SAINT_OK) {
        saint_loader_add_path(loader, path);
        status = saint_loader_run(loader);
    }
    saint_loader_free(loader);
    return status;
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        fputs("usage: export DB FILE\n", stderr);
        return 2;
    }
    SaintDb *db;
    SaintQuery *query = NULL;
    SaintStatus status = saint_open(argv[1], SAINT_OPEN_CREATE, &db);
    if (status == SAINT_OK)
        status = load_leniently(db, argv[2]);
    if (status == SAINT_OK)
        status = saint_set(db, SAINT_TIMEOUT_MS, 10000);
    if (status == SAINT_OK)
        status = saint_prepare(db, RAREST_CLASS, &query);
    if (status == SAINT_OK)
        status = saint_serialise(query, SAINT_TSV, write_to_stream, stdout);
    if (status != SAINT_OK)
        fprintf(stderr, "%s\n", saint_error(db));
    saint_query_free(query);
    saint_close(db);
    return status != SAINT_OK;
}
