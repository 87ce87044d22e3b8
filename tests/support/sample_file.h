/* A closed database with all optional indexes, alone in a temporary folder, for tests of the file itself. Failures end
 * the test. */
#pragma once

#include "tests/support/test_db.h"

typedef struct {
    TestDb *test; /* owns the folder; its handle is closed */
    char *path;
    char *other_path; /* in the same folder, and free */
    GBytes *content;
    char *state; /* as state_of() gives it */
} SampleFile;

/* A cmocka setup and teardown. */
int sample_file_setup(void **state);
int sample_file_teardown(void **state);

#define sample_file_test(function) cmocka_unit_test_setup_teardown(function, sample_file_setup, sample_file_teardown)

/* Puts back the first content, and removes everything else from the folder. */
void sample_file_restore(const SampleFile *sample);

unsigned sample_file_count_files(const SampleFile *sample);

GBytes *content_of(const char *path);

/* Both keep the inode of a file that exists, as `cp` does. */
void put_content(const char *path, GBytes *content);
void write_file_in_place(const char *path, const void *data, size_t size);

SaintDb *open_or_stop(const char *path, unsigned flags);

/* Loads `count` made-up books, numbered from `first`. */
SaintStatus load_books(SaintDb *db, unsigned first, unsigned count);

/* A digest of the stored quads that does not depend on their ids, or NULL if they cannot be read. */
char *state_of(SaintDb *db);

/* The same for a file, which must pass the check. */
char *checked_state_of(const char *path);
