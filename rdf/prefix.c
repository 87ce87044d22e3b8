#include "rdf/prefix.h"

#include "rdf/lexer.h"

const Prefix *prefix_for_iri(PrefixList prefixes, Text iri)
{
    const Prefix *best = NULL;
    for (size_t i = 0; i < prefixes.count; i++) {
        const Prefix *prefix = &prefixes.items[i];
        if ((!best || prefix->iri.length > best->iri.length) && text_has_prefix(iri, prefix->iri) &&
            is_plain_local_name(prefix_local_name(prefix, iri)))
            best = prefix;
    }
    return best;
}
