/* Keyword search: `?literal <urn:saint:matches> "words"`, and beside it `?literal <urn:saint:score> ?score`.
 * The search runs while planning, so the planner knows exactly how many literals it joins. */
#include "planner/lower.h"

#include "quadstore/text_index.h"

#define MATCHES_IRI "urn:saint:matches"
#define SCORE_IRI "urn:saint:score"

static bool has_predicate(const TriplePattern *triple, Text iri)
{
    const Term *predicate = triple->at[PREDICATE].term;
    return predicate && predicate->kind == TERM_IRI && text_equal(predicate->value, iri);
}

bool is_keyword_pattern(const TriplePattern *triple)
{
    return has_predicate(triple, TEXT(MATCHES_IRI)) || has_predicate(triple, TEXT(SCORE_IRI));
}

/* The BGP's first pattern with that predicate and the subject of `triple`, or NULL. */
static const TriplePattern *find_sibling(const Algebra *bgp, const TriplePattern *triple, Text iri)
{
    Node subject = triple->at[SUBJECT];
    for (uint32_t i = 0; i < bgp->bgp.n_triples; i++) {
        const TriplePattern *other = &bgp->bgp.triples[i];
        Node node = other->at[SUBJECT];
        bool same = subject.term ? node.term && term_equal(node.term, subject.term)
                                 : !node.term && node.variable == subject.variable;
        if (same && has_predicate(other, iri))
            return other;
    }
    return NULL;
}

static const Logical *refuse(Lowering lowering, ErrorCode code, const char *message)
{
    error_set(planner_error(lowering.planner), code, "%s", message);
    return lower_nothing(lowering, NULL);
}

static const Logical *rows_of_matches(Lowering lowering, const GArray *matches, Slot literal, Variable score)
{
    Planner *planner = lowering.planner;
    const TextMatch *first = (const void *)matches->data;
    size_t n_rows = matches->len;
    if (!slot_is_variable(literal)) {
        while (n_rows && first->literal.bits != literal.constant.bits)
            first++, n_rows--;
        n_rows = MIN(n_rows, 1);
    }
    Variable both[] = {planner_use(planner, literal.variable), planner_use(planner, score)};
    Vars variables = vars_of(planner->arena, both, G_N_ELEMENTS(both));
    TermId *cells = ARENA_NEW(planner->arena, TermId, n_rows * variables.count);
    for (uint32_t column = 0; column < variables.count; column++)
        for (size_t row = 0; row < n_rows && !planner->error; row++) {
            Value value = value_double(first[row].score);
            TermId *cell = &cells[column * n_rows + row];
            *cell = first[row].literal;
            if (variables.items[column] == score)
                term_table_id_of_value(planner->request->terms, NULL, &value, cell, &planner->error);
        }
    return logical_values(planner->arena, variables, cells, n_rows, "from the keyword index (text index)");
}

const Logical *lower_keywords(Lowering lowering, const Algebra *bgp, const TriplePattern *triple)
{
    const PlanRequest *request = lowering.planner->request;
    const TriplePattern *search = find_sibling(bgp, triple, TEXT(MATCHES_IRI));
    const TriplePattern *score = find_sibling(bgp, triple, TEXT(SCORE_IRI));
    if (has_predicate(triple, TEXT(SCORE_IRI))) {
        Node target = triple->at[OBJECT], subject = triple->at[SUBJECT];
        if (!search || triple != score || lower_term(lowering, target) ||
            (!subject.term && subject.variable == target.variable))
            return refuse(lowering, ERROR_FAILED,
                          "write <" SCORE_IRI "> once, with a variable of its own, beside a search: "
                          "?literal <" MATCHES_IRI "> \"words\" ; <" SCORE_IRI "> ?score");
        return logical_patterns(lowering.planner->arena, NULL, 0);
    }
    const Term *words = lower_term(lowering, triple->at[OBJECT]);
    if (!words || !term_is_literal(words))
        return refuse(lowering, ERROR_FAILED, "<" MATCHES_IRI "> needs a string of words as its object");
    if (!request->use_text_index)
        return refuse(lowering, ERROR_FAILED, "<" MATCHES_IRI "> needs the text index, which this query is to skip");
    Variable score_variable =
        score && triple == search ? lower_slot(lowering, score->at[OBJECT]).variable : NO_VARIABLE;
    g_autoptr(GArray) matches = text_index_search(request->store, words->value, score_variable != NO_VARIABLE,
                                                  request->budget, planner_error(lowering.planner));
    if (!matches)
        return lower_nothing(lowering, NULL);
    return rows_of_matches(lowering, matches, lower_slot(lowering, triple->at[SUBJECT]), score_variable);
}
