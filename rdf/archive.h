/* The files in a zip or tar archive, in the order in which they are stored. One thread at a time. */
#pragma once

#include "rdf/stream.h"

typedef struct Archive Archive;

/* Whether `head`, of STREAM_SIGNATURE_SIZE bytes or a whole input, starts such an archive. */
bool is_zip(Text head);
bool is_tar(Text head);

/* Takes over `source`, which starts with `head`, even on failure. */
Archive *archive_open(Stream *source, Text head, GError **error);
void archive_close(Archive *archive);

/* Lends the path of the next member that is not a folder, until the next call. It is NULL after the last, once the
 * archive has proved whole. `*content` is NULL for a link or a device; free it before the next call. */
bool archive_next(Archive *archive, const char **path, Stream **content, GError **error);
