/* Long lists of term keys, each with a number, front-coded in a spool: the runs of a bulk load's external sorts. */
#pragma once

#include "base/spool.h"
#include "base/text.h"

/* One thread at a time adds to a list. It is made of stretches, each of which can be read on its own. */
typedef struct KeyList KeyList;

KeyList *key_list_new(const Workspace *workspace);
void key_list_free(KeyList *list);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KeyList, key_list_free)

/* `key` is shorter than 4 GiB. */
bool key_list_add(KeyList *list, Text key, uint32_t number, GError **error);

/* The key that was added last, or an empty one. Lent until the next addition. */
Text key_list_last(const KeyList *list);

/* Ends the stretch, unless it is empty. Call it before reading. */
bool key_list_end_stretch(KeyList *list, GError **error);

/* As spool_spill(). */
bool key_list_spill(KeyList *list, GError **error);

typedef enum { BY_KEY, BY_NUMBER } KeyOrder;

/* Reads all stretches of some lists as one ascending sequence. Each stretch must ascend in the same sense. */
typedef struct KeyMerge KeyMerge;

typedef struct {
    Text key;
    uint32_t number;
    uint32_t stretch; /* counts through the lists in their sequence */
} KeyEntry;

/* The lists must not change while the merge lives. Several merges may read one list at once. */
KeyMerge *key_merge_new(KeyList *const *lists, size_t n_lists, KeyOrder order, const Workspace *workspace);
void key_merge_free(KeyMerge *merge);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(KeyMerge, key_merge_free)

/* Lends an entry until the next call, and notices cancellation. Returns NULL at the end and on failure. */
const KeyEntry *key_merge_next(KeyMerge *merge, GError **error);

bool key_merge_failed(const KeyMerge *merge);
