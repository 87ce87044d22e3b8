/* Loads a file, binds a parameter and steps through the rows.
 * usage: query DB FILE CAPTAIN */
#include <saint.h>
#include <stdio.h>
#include <string.h>

static const char SHIPS[] = "PREFIX : <http://example.org/> "
                            "SELECT ?ship { [] :name ?ship ; :captain [ :name ?captain ] } ORDER BY ?ship";

static SaintStatus print_ships(SaintDb *db, const char *captain)
{
    SaintQuery *query;
    SaintStatus status = saint_prepare(db, SHIPS, &query);
    if (status != SAINT_OK)
        return status;
    SaintTerm name = {SAINT_LITERAL, captain, strlen(captain), NULL, NULL};
    status = saint_bind(query, "captain", &name);
    if (status == SAINT_OK)
        while ((status = saint_step(query)) == SAINT_ROW)
            puts(saint_column(query, 0)->value);
    saint_query_free(query);
    return status == SAINT_DONE ? SAINT_OK : status;
}

int main(int argc, char **argv)
{
    if (argc != 4) {
        fputs("usage: query DB FILE CAPTAIN\n", stderr);
        return 2;
    }
    SaintDb *db;
    SaintStatus status = saint_open(argv[1], SAINT_OPEN_CREATE, &db);
    if (status == SAINT_OK)
        status = saint_load(db, argv[2]);
    if (status == SAINT_OK)
        status = print_ships(db, argv[3]);
    if (status != SAINT_OK)
        fprintf(stderr, "%s\n", saint_error(db));
    saint_close(db);
    return status != SAINT_OK;
}
