/* The external sort of term keys: piles, lists and their merge. */
#include "quadstore/key_pile.h"
#include "tests/support/seed.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

/* Keys of few letters, NUL among them, that often extend an earlier key or a prefix of it. */
static GPtrArray *random_keys(GRand *random, size_t n_keys)
{
    static const char letters[] = {'\0', '\1', 'a', '\xff'};
    GPtrArray *keys = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
    g_autoptr(GHashTable) seen = g_hash_table_new(g_bytes_hash, g_bytes_equal);
    g_autoptr(GString) text = g_string_new("k");
    while (keys->len < n_keys) {
        size_t n_cut = (size_t)g_rand_int_range(random, 0, 24);
        if (n_cut < text->len && g_rand_int_range(random, 0, 4) == 0)
            g_string_truncate(text, text->len - n_cut);
        for (int i = g_rand_int_range(random, 0, 4); i > 0; i--)
            g_string_append_c(text, letters[g_rand_int_range(random, 0, sizeof letters)]);
        GBytes *key = g_bytes_new(text->str, text->len);
        if (g_hash_table_contains(seen, key)) {
            g_bytes_unref(key);
        } else {
            g_hash_table_add(seen, key);
            g_ptr_array_add(keys, key);
        }
    }
    return keys;
}

static Text key_at(const GPtrArray *keys, size_t index)
{
    Text key;
    key.data = g_bytes_get_data(keys->pdata[index], &key.length);
    return key;
}

/* Sorts the keys, each with its index as its number, in piles of about `pile_size`. */
static void check_sort(const GPtrArray *keys, KeyOrder order, size_t limit, int pile_size, GRand *random)
{
    Budget budget;
    budget_init(&budget, limit, 0, NULL);
    Workspace workspace = {.budget = &budget, .n_threads = 1, .folder = g_get_tmp_dir()};
    KeyList *list = key_list_new(&workspace);
    KeyPile pile = {.budget = &budget};
    for (uint32_t i = keys->len; i-- > 0;) {
        Text key = key_at(keys, i);
        assert_true(key_pile_add(&pile, key.data[0], (Text){key.data + 1, key.length - 1}, i, NULL));
        if (i == 0 || g_rand_int_range(random, 0, pile_size) == 0)
            assert_true(key_pile_spill(&pile, order, list, NULL));
    }
    key_pile_clear(&pile);
    if (g_rand_boolean(random))
        assert_true(key_list_spill(list, NULL));
    KeyMerge *merge = key_merge_new(&list, 1, order, &workspace);
    Text last = {0};
    uint32_t n_seen = 0;
    for (const KeyEntry *entry; (entry = key_merge_next(merge, NULL)); n_seen++) {
        assert_true(text_equal(entry->key, key_at(keys, entry->number)));
        assert_true(order == BY_KEY ? text_compare(last, entry->key) < 0 : entry->number == n_seen);
        last = key_at(keys, entry->number);
    }
    assert_false(key_merge_failed(merge));
    assert_int_equal(n_seen, keys->len);
    key_merge_free(merge);
    key_list_free(list);
    assert_int_equal(budget_left(&budget), limit);
}

static void keys_come_out_in_order_however_they_were_piled(G_GNUC_UNUSED void **state)
{
    g_autoptr(GRand) random = seeded_random();
    for (unsigned round = 0; round < 34; round++) {
        g_autoptr(GPtrArray) keys = random_keys(random, ((size_t)1 << round % 17) - 1);
        for (KeyOrder order = BY_KEY; order <= BY_NUMBER; order++)
            check_sort(keys, order, 64 << 20, round < 17 ? INT32_MAX : 300, random);
    }
}

static void many_keys_may_share_a_prefix_longer_than_any_buffer(G_GNUC_UNUSED void **state)
{
    enum { N_KEYS = 20, LENGTH = 300000 };
    g_autoptr(GRand) random = seeded_random();
    g_autoptr(GPtrArray) keys = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
    for (size_t i = 0; i < N_KEYS; i++)
        g_ptr_array_add(keys, g_bytes_new_take(g_malloc0(LENGTH + i * 7 % N_KEYS), LENGTH + i * 7 % N_KEYS));
    check_sort(keys, BY_KEY, 64 << 20, INT32_MAX, random);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(keys_come_out_in_order_however_they_were_piled),
        cmocka_unit_test(many_keys_may_share_a_prefix_longer_than_any_buffer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
