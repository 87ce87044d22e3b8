/* Makes two updates in one transaction, then reads typed values.
 * usage: transaction DB */
#include <inttypes.h>
#include <saint.h>
#include <stdio.h>
#include <string.h>

#define PREFIX "PREFIX : <http://example.org/> "

static const char OPEN_ACCOUNTS[] = PREFIX "INSERT DATA { :a :name 'alice' ; :has 100 . :b :name 'bob' ; :has 0 }";
static const char TRANSFER[] = PREFIX "DELETE { ?who :has ?old } INSERT { ?who :has ?new } WHERE { "
                                      "VALUES (?who ?change) { (:a -30) (:b 30) } "
                                      "?who :has ?old BIND (?old + ?change AS ?new) }";
static const char BALANCES[] = PREFIX "SELECT ?name ?amount { [] :name ?name ; :has ?amount } ORDER BY ?name";

static SaintStatus transfer(SaintDb *db)
{
    SaintSource source = {TRANSFER, strlen(TRANSFER), "transfer", NULL};
    SaintQuery *update;
    SaintStatus status = saint_prepare_update(db, &source, &update);
    if (status != SAINT_OK)
        return status;
    status = saint_step(update);
    if (status == SAINT_DONE)
        printf("%" PRIu64 " inserted\n", saint_stat(update, SAINT_STAT_INSERTED));
    saint_query_free(update);
    return status == SAINT_DONE ? SAINT_OK : status;
}

static SaintStatus print_balances(SaintDb *db)
{
    SaintQuery *query;
    SaintStatus status = saint_prepare(db, BALANCES, &query);
    if (status != SAINT_OK)
        return status;
    while ((status = saint_step(query)) == SAINT_ROW) {
        int64_t amount;
        if (saint_term_int64(saint_column(query, 1), &amount))
            printf("%s has %" PRId64 "\n", saint_column(query, 0)->value, amount);
    }
    saint_query_free(query);
    return status == SAINT_DONE ? SAINT_OK : status;
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("usage: transaction DB\n", stderr);
        return 2;
    }
    SaintDb *db;
    SaintStatus status = saint_open(argv[1], SAINT_OPEN_CREATE, &db);
    if (status == SAINT_OK)
        status = saint_begin(db, 1);
    if (status == SAINT_OK)
        status = saint_update(db, OPEN_ACCOUNTS);
    if (status == SAINT_OK)
        status = transfer(db);
    if (status == SAINT_OK)
        status = saint_commit(db);
    if (status == SAINT_OK)
        status = print_balances(db);
    if (status != SAINT_OK)
        fprintf(stderr, "%s\n", saint_error(db));
    saint_close(db); /* rolls back if a step failed */
    return status != SAINT_OK;
}
