/* Terms, their ids, and the keyword index. */
#include "quadstore/key_pile.h"
#include "quadstore/term_key.h"
#include "quadstore/text_index.h"
#include "tests/support/assert_ok.h"
#include "tests/support/open_change.h"
#include "tests/support/seed.h"

static Term integer(const char *spelling)
{
    return term_typed(text_of(spelling), TEXT(XSD_NAMESPACE "integer"));
}

static void assert_reads_as(TermReader *reader, TermId id, const Term *expected)
{
    Term found;
    assert_succeeds(term_reader_get(reader, id, &found, &error));
    assert_true(term_equal(&found, expected));
    assert_int_equal(found.value.data[found.value.length], '\0');
    assert_int_equal(found.suffix.data[found.suffix.length], '\0');
}

static void a_leading_zero_makes_a_different_term(void **state)
{
    assert_true(id_is_inline(change_find(*state, integer("1"))));
    assert_int_equal(change_find(*state, integer("01")).bits, 0);
    assert_int_equal(id_kind(change_intern(*state, integer("01"))), ID_TYPED);
}

/* Few letters, so that terms repeat and are prefixes of each other. Some hold NUL, and some are long. */
static Term random_term(GRand *random, Arena *arena)
{
    static const char *const SUFFIXES[] = {"e", "en", "en-gb"};
    Term term = {.kind = (TermKind)g_rand_int_range(random, TERM_IRI, TERM_TYPED + 1)};
    size_t length = (size_t)g_rand_int_range(random, 0, 9), padding = g_rand_int_range(random, 0, 200) ? 0 : 4090;
    char *value = memset(arena_bytes(arena, padding + length), 'a', padding);
    for (size_t i = 0; i < length; i++)
        value[padding + i] = "ab\0\xff"[g_rand_int_range(random, 0, 4)];
    term.value = (Text){value, padding + length};
    if (term.kind >= TERM_TAGGED)
        term.suffix = text_of(SUFFIXES[g_rand_int_range(random, 0, G_N_ELEMENTS(SUFFIXES))]);
    return term;
}

static void check_prefix(OpenChange *change, const GArray *terms, unsigned kinds, Text prefix)
{
    g_autoptr(GArray) ids = g_array_new(false, false, sizeof(TermId));
    bool is_complete;
    assert_succeeds(dictionary_find_prefix(change->store, kinds, prefix, SIZE_MAX, ids, &is_complete, &error));
    assert_true(is_complete);
    guint n_expected = 0;
    for (TermKind kind = TERM_BLANK; kind <= TERM_TYPED; kind++) {
        for (guint i = 0; kinds & 1U << kind && i < terms->len; i++) {
            const Term *term = &g_array_index(terms, Term, i);
            if (term->kind == kind && text_has_prefix(term->value, prefix)) {
                assert_true(n_expected < ids->len);
                assert_int_equal(g_array_index(ids, TermId, n_expected++).bits, id_make((IdKind)kind, i + 1).bits);
            }
        }
    }
    assert_int_equal(ids->len, n_expected);
}

static void random_terms_are_found_by_id_by_text_and_by_prefix(void **state)
{
    OpenChange *change = *state;
    g_autoptr(GRand) random = seeded_random();
    g_autoptr(Arena) arena = arena_new();
    g_autoptr(GArray) terms = g_array_new(false, false, sizeof(Term)); /* by serial number */
    for (int round = 0; round < 40; round++) {
        g_autoptr(TermReader) reader = term_reader_new(change->store, 1 << 16);
        guint n_before = terms->len;
        for (int n_left = g_rand_int_range(random, 1, round % 2 ? 20 : 1500); n_left > 0; n_left--) {
            Term term = random_term(random, arena);
            TermId known = change_find(change, term), id = change_intern(change, term);
            if (!known.bits)
                g_array_append_val(terms, term);
            assert_int_equal(id.bits, known.bits ? known.bits : id_make((IdKind)term.kind, terms->len).bits);
            if (known.bits || n_left % 300 == 1)
                assert_reads_as(reader, id, &term);
            term_reader_release(reader);
        }
        g_clear_pointer(&reader, term_reader_free);
        Text prefix = random_term(random, arena).value;
        check_prefix(change, terms, g_rand_int(random), (Text){prefix.data, MIN(prefix.length, (size_t)round % 4)});
        change_restart(change, round % 5 != 3);
        if (round % 5 == 3)
            g_array_set_size(terms, n_before);
        assert_int_equal(store_totals(change->store).terms, terms->len);
    }
    g_autoptr(TermReader) reader = term_reader_new(change->store, 0);
    for (guint i = 0; i < terms->len; i++)
        assert_reads_as(reader, change_find(change, g_array_index(terms, Term, i)), &g_array_index(terms, Term, i));
}

static void a_prefix_search_gives_up_past_its_limit(void **state)
{
    OpenChange *change = *state;
    for (unsigned i = 0; i < 3000; i++)
        change_node(change, "n", i);
    g_autoptr(GArray) ids = g_array_new(false, false, sizeof(TermId));
    bool is_complete;
    assert_succeeds(dictionary_find_prefix(change->store, 1 << TERM_IRI, TEXT("http"), 10, ids, &is_complete, &error));
    assert_false(is_complete);
    assert_in_range(ids->len, 10, 1000);
}

/* Else a load could store a term that no lookup finds. The text is refused before it is read. */
static void loads_and_small_writes_have_one_limit_for_a_term(void **state)
{
    OpenChange *change = *state;
    Term term = term_string((Text){"", TERM_KEY_MAX_SIZE});
    g_auto(KeyPile) pile = {.budget = &change->budget};
    TermId id;
    assert_fails(key_pile_add(&pile, (char)term.kind, term.value, 1, &error), ERROR_LIMIT, "900 MB");
    assert_fails(dictionary_intern(change->store, &term, &id, &error), ERROR_LIMIT, "900 MB");
    assert_int_equal(change_find(change, term).bits, 0);
}

static void a_new_blank_node_is_never_an_old_one(void **state)
{
    OpenChange *change = *state;
    TermId taken = change_intern(change, (Term){.kind = TERM_BLANK, .value = TEXT("b0")}), fresh;
    assert_succeeds(dictionary_new_blank(change->store, &fresh, &error));
    assert_int_not_equal(fresh.bits, taken.bits);
    change_rebuild(change);
    change_restart(change, true);
    assert_true(dictionary_reserve_blanks(change->store, 0) >= 2);
}

static void undoing_a_savepoint_keeps_the_terms_from_before_it(void **state)
{
    OpenChange *change = *state;
    TermId early = change_intern(change, term_string(TEXT("early")));
    assert_succeeds(db_begin_change(change->db, &error));
    TermId late = change_intern(change, term_string(TEXT("late")));
    assert_false(db_end_change(change->db, false, NULL));
    assert_int_equal(change_find(change, term_string(TEXT("early"))).bits, early.bits);
    assert_int_equal(change_find(change, term_string(TEXT("late"))).bits, 0);
    assert_int_equal(change_intern(change, term_string(TEXT("other"))).bits, late.bits);
}

/* ---- Keywords ---- */

static Quad labelled(OpenChange *change, unsigned subject, Term literal)
{
    return (Quad){{change_node(change, "s", subject), change_node(change, "p", 0), change_intern(change, literal)}};
}

/* `expected` lists the values of the matches in id order, with "|" after each. */
static void assert_finds(OpenChange *change, const char *words, const char *expected)
{
    g_autoptr(GArray) matches = NULL;
    assert_succeeds(matches = text_index_search(change->store, text_of(words), true, &change->budget, &error));
    g_autoptr(TermReader) reader = term_reader_new(change->store, 0);
    g_autoptr(GString) found = g_string_new(NULL);
    for (guint i = 0; i < matches->len; i++) {
        Term term;
        assert_succeeds(term_reader_get(reader, g_array_index(matches, TextMatch, i).literal, &term, &error));
        assert_true(g_array_index(matches, TextMatch, i).score > 0);
        g_string_append_printf(found, "%s|", term.value.data);
    }
    assert_string_equal(found->str, expected);
}

static void keywords_ignore_case_accents_sequence_and_search_syntax(void **state)
{
    OpenChange *change = *state;
    const char *const titles[] = {"Les Misérables",   "War AND peace", "war-time",
                                  "Straße ΟΔΌΣ Łódź", "Cafe\xcc\x81s", "…"};
    for (unsigned i = 0; i < G_N_ELEMENTS(titles); i++)
        change_insert(change, (Quad[]){labelled(change, i, term_string(text_of(titles[i])))}, 1);
    assert_fails(text_index_search(change->store, TEXT("war"), false, &change->budget, &error), ERROR_FAILED,
                 "saint-admin text-index");
    assert_succeeds(text_index_build(change->store, &change->budget, &error));
    assert_finds(change, "MISERABLES les", "Les Misérables|");
    assert_finds(change, "war", "War AND peace|war-time|");
    assert_finds(change, "time-war", "war-time|");
    assert_finds(change, "lodz οδος strasse", "Straße ΟΔΌΣ Łódź|");
    assert_finds(change, "cafés", "Cafe\xcc\x81s|");
    assert_finds(change, "mis", "");
    assert_finds(change, "mis*", "Les Misérables|");
    assert_finds(change, "mis *", "");
    assert_finds(change, "AND", "War AND peace|");
    assert_finds(change, "war OR les", "");
    assert_finds(change, "war NOT peace", "");
    assert_finds(change, "^\"(peace: -war", "War AND peace|");
    assert_finds(change, "* \"\" \xff", "");
}

static void a_literal_is_found_while_some_quad_has_it(void **state)
{
    OpenChange *change = *state;
    assert_succeeds(text_index_build(change->store, &change->budget, &error));
    Term title = {TERM_TAGGED, TEXT("London in 1984"), TEXT("en")};
    Quad quads[] = {labelled(change, 1, title), labelled(change, 2, title), labelled(change, 3, integer("1984"))};
    change_insert(change, quads, 3);
    assert_finds(change, "1984", "London in 1984|1984|");
    change_delete(change, quads + 1, 2);
    assert_finds(change, "1984", "London in 1984|");
    change_delete(change, quads, 1);
    assert_finds(change, "1984", "");
    change_insert(change, quads, 1);
    change_rebuild(change);
    assert_finds(change, "london", "London in 1984|");
    assert_succeeds(store_check(change->store, &change->budget, &error));
    assert_succeeds(text_index_drop(change->store, &error));
    assert_false(text_index_exists(change->store));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        open_change_test(a_leading_zero_makes_a_different_term),
        open_change_test(random_terms_are_found_by_id_by_text_and_by_prefix),
        open_change_test(a_prefix_search_gives_up_past_its_limit),
        open_change_test(loads_and_small_writes_have_one_limit_for_a_term),
        open_change_test(a_new_blank_node_is_never_an_old_one),
        open_change_test(undoing_a_savepoint_keeps_the_terms_from_before_it),
        open_change_test(keywords_ignore_case_accents_sequence_and_search_syntax),
        open_change_test(a_literal_is_found_while_some_quad_has_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
