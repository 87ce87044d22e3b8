#include "rdf/syntax.h"

bool syntax_from_name(const char *name, Syntax *syntax, GError **error)
{
    static const char *const names[] = {[SYNTAX_NTRIPLES] = "ntriples",
                                        [SYNTAX_NQUADS] = "nquads",
                                        [SYNTAX_TURTLE] = "turtle",
                                        [SYNTAX_TRIG] = "trig",
                                        [SYNTAX_RDFXML] = "rdfxml"};
    for (Syntax known = SYNTAX_NTRIPLES; known <= SYNTAX_RDFXML; known++) {
        if (g_ascii_strcasecmp(name, names[known]) == 0) {
            *syntax = known;
            return true;
        }
    }
    return FAIL(error, ERROR_MISUSE, "unknown format '%s'; use ntriples, nquads, turtle, trig or rdfxml", name);
}
