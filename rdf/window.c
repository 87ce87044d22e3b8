#include "rdf/window.h"

enum { READ_SIZE = 64 << 10 };

void window_init(Window *window, const Document *document, Budget *budget)
{
    static const char nothing[1];
    *window = (Window){.lexer = {.at = nothing, .end = nothing, .lenient = document->input->lenient},
                       .stream = document->stream,
                       .budget = budget,
                       .counted = nothing,
                       .place = PLACE_START};
}

void window_clear(Window *window)
{
    buffer_release(&window->text, window->budget);
}

Place window_place(Window *window, const char *at)
{
    if (at > window->counted) {
        window->place = place_after(window->place, (Text){window->counted, (size_t)(at - window->counted)});
        window->counted = at;
    }
    return window->place;
}

/* Drops the text that is not kept, and makes room for `*room` more bytes. */
static bool make_room(Window *window, size_t *room, GError **error)
{
    Lexer *lexer = &window->lexer;
    const char *kept = window->mark ? window->mark : lexer->at;
    size_t dropped = window->text.data ? (size_t)(kept - (char *)window->text.data) : 0;
    if (dropped && kept[-1] == '\r') { /* Counting between a CR and its LF would count two lines. */
        kept--;
        dropped--;
    }
    window_place(window, kept);
    ptrdiff_t at = lexer->at - kept, end = lexer->end - kept, counted = window->counted - kept;
    ptrdiff_t mark = window->mark ? window->mark - kept : 0;
    size_t length = window->length - dropped;
    *room = MAX(READ_SIZE, length / 2);
    if (!buffer_reserve(&window->text, MAX(window->length, length + *room), window->budget, LARGE_STATEMENT, error))
        return false;
    const char *text = memmove(window->text.data, (char *)window->text.data + dropped, length);
    window->length = length;
    lexer->at = text + at;
    lexer->end = text + end;
    window->counted = text + counted;
    window->mark = window->mark ? text + mark : NULL;
    return true;
}

bool window_extend(Window *window)
{
    GError **error = &window->harvest->findings->error;
    while (!window->ended && !*error) {
        size_t room, got;
        if (!make_room(window, &room, error))
            break;
        char *fresh = (char *)window->text.data + window->length;
        if (!stream_read(window->stream, fresh, room, &got, error))
            break;
        window->length += got;
        window->ended = got < room;
        const char *end = fresh + got;
        while (!window->ended && end > fresh && !is_space(end[-1]) && end[-1] != '>')
            end--;
        if (end > fresh || window->ended) {
            window->lexer.end = end;
            return true;
        }
    }
    return false;
}

int window_next(Window *window)
{
    Lexer *lexer = &window->lexer;
    bool in_comment = false;
    do {
        for (const char *at = lexer->at; at < lexer->end; at++) {
            in_comment = in_comment ? *at != '\n' && *at != '\r' : *at == '#';
            if (!in_comment && !is_space(*at)) {
                lexer->at = at;
                return (unsigned char)*at;
            }
        }
        lexer->at = lexer->end;
    } while (window_extend(window));
    return LEXER_END;
}

bool window_token(Window *window, bool (*token)(Lexer *, Text *), Text *text)
{
    Lexer *lexer = &window->lexer;
    lexer->cut = false;
    for (window->token = lexer->at; !token(lexer, text); window->token = lexer->at)
        if (!lexer->cut || !window_extend(window))
            return false;
    if ((uintptr_t)text->data - (uintptr_t)window->text.data <= window->length)
        *text = arena_text(lexer->arena, *text);
    return true;
}
