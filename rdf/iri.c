#include "rdf/iri.h"

#include "rdf/utf8.h"

/* Each part keeps its delimiter, so that an empty part differs from a missing one. */
typedef struct {
    Text scheme, authority, path, query, fragment;
} Parts;

/* With the ':', or 0. */
static size_t scheme_length(Text iri)
{
    if (!iri.length || !g_ascii_isalpha(iri.data[0]))
        return 0;
    for (size_t i = 1; i < iri.length; i++) {
        char byte = iri.data[i];
        if (byte == ':')
            return i + 1;
        if (!g_ascii_isalnum(byte) && byte != '+' && byte != '-' && byte != '.')
            break;
    }
    return 0;
}

bool iri_is_absolute(Text iri)
{
    return scheme_length(iri) > 0;
}

static size_t count_forbidden(Text iri)
{
    size_t count = 0;
    for (size_t i = 0; i < iri.length; i++)
        count += !iri_allows_byte((unsigned char)iri.data[i]);
    return count;
}

bool iri_is_valid(Text iri)
{
    return iri_is_absolute(iri) && !count_forbidden(iri) && utf8_is_valid(iri);
}

Text iri_escape(Arena *arena, Text iri)
{
    size_t length = iri.length + 2 * count_forbidden(iri);
    if (length == iri.length)
        return iri;
    char *escaped = arena_bytes(arena, length), *out = escaped;
    for (size_t i = 0; i < iri.length; i++) {
        unsigned char byte = (unsigned char)iri.data[i];
        if (iri_allows_byte(byte))
            *out++ = (char)byte;
        else
            out = put_percent_encoded(out, byte);
    }
    return (Text){escaped, length};
}

static Text take(Text *rest, size_t length)
{
    Text taken = {rest->data, length};
    if (length)
        *rest = (Text){rest->data + length, rest->length - length};
    return taken;
}

/* Takes `at_least` bytes, and then all before the first of `stops`. */
static Text take_until(Text *rest, size_t at_least, const char *stops)
{
    size_t length = at_least;
    while (length < rest->length && !strchr(stops, rest->data[length]))
        length++;
    return take(rest, length);
}

static Parts split(Text iri)
{
    Parts parts = {.scheme = take(&iri, scheme_length(iri))};
    if (text_has_prefix(iri, TEXT("//")))
        parts.authority = take_until(&iri, 2, "/?#");
    parts.path = take_until(&iri, 0, "?#");
    parts.query = take_until(&iri, 0, "#");
    parts.fragment = iri;
    return parts;
}

static char *append(char *out, Text text)
{
    return text.length ? mempcpy(out, text.data, text.length) : out;
}

/* RFC 3986, 5.2.4, in place. Returns the new end. */
static char *remove_dot_segments(char *path, const char *end)
{
    char *out = path;
    for (Text rest = {path, (size_t)(end - path)}; rest.length;) {
        Text segment = take_until(&rest, 1, "/");
        bool up = text_equal(segment, TEXT("/.."));
        if (up || text_equal(segment, TEXT("/."))) {
            while (up && out > path && *--out != '/')
                continue;
            if (!rest.length)
                *out++ = '/';
        } else if (text_equal(segment, TEXT(".")) || text_equal(segment, TEXT(".."))) {
            take(&rest, rest.length > 0);
        } else {
            memmove(out, segment.data, segment.length);
            out += segment.length;
        }
    }
    return out;
}

/* What a relative path is appended to. */
static Text folder_of(const Parts *base)
{
    if (base->authority.length && !base->path.length)
        return TEXT("/");
    Text folder = base->path;
    while (folder.length && folder.data[folder.length - 1] != '/')
        folder.length--;
    return folder;
}

Text iri_resolve(Arena *arena, Text base, Text reference)
{
    if (iri_is_absolute(reference))
        return reference;
    Parts outer = split(base), inner = split(reference);
    char *result = arena_bytes(arena, base.length + reference.length + 1);
    char *path = append(append(result, outer.scheme), inner.authority.length ? inner.authority : outer.authority);
    char *out = path;
    if (!inner.authority.length && !inner.path.length) {
        out = append(append(out, outer.path), inner.query.length ? inner.query : outer.query);
    } else {
        if (!inner.authority.length && inner.path.data[0] != '/')
            out = append(out, folder_of(&outer));
        out = append(remove_dot_segments(path, append(out, inner.path)), inner.query);
    }
    return (Text){result, (size_t)(append(out, inner.fragment) - result)};
}

char *iri_from_path(const char *path)
{
    g_autofree char *absolute = g_canonicalize_filename(path, NULL);
    g_autofree char *escaped = g_uri_escape_string(absolute, G_URI_RESERVED_CHARS_ALLOWED_IN_PATH, FALSE);
    return g_strconcat("file://", escaped, NULL);
}

static bool equals_without_case(Text text, const char *word)
{
    return text.length == strlen(word) && g_ascii_strncasecmp(text.data, word, text.length) == 0;
}

char *iri_to_path(Text iri)
{
    Parts parts = split(iri);
    bool local = parts.authority.length <= strlen("//") || equals_without_case(parts.authority, "//localhost");
    if (!equals_without_case(parts.scheme, "file:") || !local || !text_has_prefix(parts.path, TEXT("/")))
        return NULL;
    return g_uri_unescape_segment(parts.path.data, parts.path.data + parts.path.length, "/");
}
