#include "tests/support/sample_file.h"

#include "tests/support/assert_ok.h"

#include <glib/gstdio.h>

enum { N_BOOKS = 150, N_AUTHORS = 20 };

SaintDb *open_or_stop(const char *path, unsigned flags)
{
    SaintDb *db;
    assert_ok(db, saint_open(path, flags, &db));
    return db;
}

SaintStatus load_books(SaintDb *db, unsigned first, unsigned count)
{
    g_autoptr(GString) text = g_string_new(TEST_PROLOGUE);
    for (unsigned book = first; book < first + count; book++)
        g_string_append_printf(text,
                               ":book%u :title 'Volume %x' ; :author :author%u . :author%u :name 'Writer %u' ."
                               "GRAPH :shelf%u { :book%u :pages %u }\n",
                               book, book * 2654435761U, book % N_AUTHORS, book % N_AUTHORS, book % N_AUTHORS, book % 3,
                               book, book);
    SaintLoader *loader = saint_loader_new(db);
    saint_loader_add_bytes(loader, "books.trig", text->str, text->len);
    SaintStatus status = saint_loader_run(loader);
    saint_loader_free(loader);
    return status;
}

static int compare_lines(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

char *state_of(SaintDb *db)
{
    g_autoptr(GString) dump = g_string_new(NULL);
    if (saint_report(db, SAINT_REPORT_QUADS, append_to_gstring, dump) != SAINT_OK)
        return NULL;
    g_autoptr(GPtrArray) lines = g_ptr_array_new();
    for (char *rest = dump->str; rest;)
        g_ptr_array_add(lines, strsep(&rest, "\n"));
    g_ptr_array_sort(lines, compare_lines);
    g_autoptr(GChecksum) digest = g_checksum_new(G_CHECKSUM_MD5);
    for (guint i = 0; i < lines->len; i++)
        g_checksum_update(digest, lines->pdata[i], -1);
    return g_strdup(g_checksum_get_string(digest));
}

char *checked_state_of(const char *path)
{
    SaintDb *db = open_or_stop(path, SAINT_OPEN_READ);
    assert_ok(db, saint_check(db));
    char *state = state_of(db);
    assert_non_null(state);
    saint_close(db);
    return state;
}

GBytes *content_of(const char *path)
{
    char *content;
    size_t size;
    assert_true(g_file_get_contents(path, &content, &size, NULL));
    return g_bytes_new_take(content, size);
}

void put_content(const char *path, GBytes *content)
{
    write_file_in_place(path, g_bytes_get_data(content, NULL), g_bytes_get_size(content));
}

int sample_file_setup(void **state)
{
    SampleFile *sample = *state = g_new(SampleFile, 1);
    sample->test = test_db_new();
    sample->path = g_build_filename(sample->test->folder, "test.saint", NULL);
    sample->other_path = g_build_filename(sample->test->folder, "other.saint", NULL);
    SaintDb *db = g_steal_pointer(&sample->test->db);
    assert_ok(db, load_books(db, 0, N_BOOKS));
    assert_ok(db, saint_build_index(db, SAINT_INDEX_TEXT));
    assert_ok(db, saint_build_index(db, SAINT_INDEX_VECTORS));
    assert_ok(db, saint_add_path(db, "by", (const char *[]){TEST_NAMESPACE "author", TEST_NAMESPACE "name"}, 2));
    sample->state = state_of(db);
    saint_close(db);
    sample->content = content_of(sample->path);
    return 0;
}

int sample_file_teardown(void **state)
{
    SampleFile *sample = *state;
    test_db_free(sample->test);
    g_bytes_unref(sample->content);
    g_free(sample->path);
    g_free(sample->other_path);
    g_free(sample->state);
    g_free(sample);
    return 0;
}

void write_file_in_place(const char *path, const void *data, size_t size)
{
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    assert_true(size == 0 || fwrite(data, size, 1, file) == 1);
    assert_int_equal(fclose(file), 0);
}

static unsigned visit_files(const SampleFile *sample, bool removes)
{
    g_autoptr(GDir) folder = g_dir_open(sample->test->folder, 0, NULL);
    unsigned n_files = 0;
    for (const char *name; (name = g_dir_read_name(folder)); n_files++) {
        g_autofree char *path = g_build_filename(sample->test->folder, name, NULL);
        if (removes)
            g_remove(path);
    }
    return n_files;
}

unsigned sample_file_count_files(const SampleFile *sample)
{
    return visit_files(sample, false);
}

void sample_file_restore(const SampleFile *sample)
{
    visit_files(sample, true);
    put_content(sample->path, sample->content);
}
