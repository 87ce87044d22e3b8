/* A Lexer that moves over a stream of Turtle in bounded memory.
 *
 * The lexer's end always follows a space or a '>', or is the end of the stream. So only a comment, a string or an IRI
 * can reach past it. Each function that reads moves the text, which ends the life of pointers into it. One that fails
 * to read puts the error in the harvest's findings, and then behaves as at the end of the stream. */
#pragma once

#include "rdf/document.h"

typedef struct {
    Lexer lexer;
    Harvest *harvest;  /* the current one */
    const char *mark;  /* if not NULL, the text from here on is kept; else that from the lexer on */
    const char *token; /* where the token just read starts */
    Stream *stream;
    Budget *budget;
    Buffer text;
    size_t length; /* of the text, which may go on after the lexer's end */
    bool ended;
    const char *counted; /* the last text whose place was asked for */
    Place place;
} Window;

void window_init(Window *window, const Document *document, Budget *budget);
void window_clear(Window *window);

/* Reads more, in proportion to what is kept. Returns false if there was no more. */
bool window_extend(Window *window);

/* Passes space and comments, and returns the next byte or LEXER_END. */
int window_next(Window *window);

/* Reads a token with a function of the lexer, however long it is. The text is in the harvest's arena. */
bool window_token(Window *window, bool (*token)(Lexer *, Text *), Text *text);

/* `at` must not come before the last one asked for. */
Place window_place(Window *window, const char *at);
