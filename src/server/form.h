/* The fields of a query string or of an application/x-www-form-urlencoded body. */
#pragma once

#include <glib.h>
#include <stdbool.h>

enum { FORM_MAX_FIELDS = 10000 };

typedef struct {
    const char *name;
    const char *value; /* may hold NUL, and a NUL follows; empty if the field has no "=" */
    size_t length;
} Field;

/* Decodes `text` in place, where a NUL must follow it, and appends fields that point into it to an array of Field.
 * Returns false if that would make more than FORM_MAX_FIELDS. */
bool form_decode(char *text, size_t length, GArray *fields);

/* The first field with this name, or NULL. Lent until `fields` grows. */
const Field *form_find(const GArray *fields, const char *name);

unsigned form_count(const GArray *fields, const char *name);
