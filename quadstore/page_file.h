/* The SQLite VFS through which a connection sees its file. It wraps the default VFS, ends every page of the main file
 * with a checksum, and verifies that on reading. Private to quadstore/. */
#pragma once

#include <glib.h>
#include <sqlite3.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/stat.h>

enum {
    PAGE_BYTES = 16384,
    PAGE_CHECKSUM_SIZE = 8,
    APPLICATION_ID = 0x53414E54, /* "SANT" */
    FORMAT_VERSION = 1,
};

/* Places in SQLite's file header. */
enum {
    HEADER_PAGE_SIZE = 16,
    HEADER_WRITE_VERSION = 18,
    HEADER_READ_VERSION = 19,
    HEADER_RESERVED = 20,
    HEADER_FIRST_FREE_TRUNK = 32,
    HEADER_FREE_PAGE_COUNT = 36,
    HEADER_USER_VERSION = 60,
    HEADER_APPLICATION_ID = 68,
    HEADER_SIZE = 100,
    HEADER_VERSION_WAL = 2,
};

/* Serves one connection, and must outlive it. */
typedef struct {
    sqlite3_vfs vfs; /* its name is what sqlite3_open_v2() takes */
    sqlite3_vfs *system;

    /* Set these before opening. */
    int draft_descriptor;    /* if not -1, the main file is this private descriptor, whatever its name */
    const char *frozen_path; /* if not NULL, the file is read without locks, and reads fail once it differs from: */
    struct stat frozen_status;

    uint8_t header[HEADER_SIZE]; /* as SQLite read it on opening; zeros past the end of the file */
    uint64_t damaged_page;       /* the last that failed its checksum, from 1 */
    GArray *blank_pages;         /* of uint32_t; while it is set, it gets the pages that are read as all zeros */
    int draft_errno;
    bool has_thawed; /* a read failed because the frozen file changed */
    bool has_log;    /* SQLite has opened the write-ahead log */
} PageFile;

PageFile *page_file_new(void);
void page_file_free(PageFile *file);

/* A big-endian number of a header. */
uint32_t header_number(const uint8_t *header, unsigned offset);

/* Writes the checksum of the page that lies at `offset`. */
void page_seal(uint8_t *page, int64_t offset);

bool status_is_same_file(const struct stat *a, const struct stat *b);
bool status_is_same_content(const struct stat *a, const struct stat *b);
