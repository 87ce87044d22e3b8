#include "src/tools/heap.h"

#include <malloc.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    HUGE_PAGE = 2 << 20,
    RESERVE = 768 << 20,      /* address space only, until it is touched */
    LARGEST_BLOCK = 32 << 20, /* larger ones get mappings of their own; glibc allows no more */
    USUAL_PAD = 128 << 10,
    PROBE = 1 << 20 /* more than the heap has to spare at start-up, so that it grows */
};

static void *volatile filler;

void heap_use_huge_pages(void)
{
    mallopt(M_ARENA_MAX, 1); /* else other threads get heaps of their own, on small pages */
    mallopt(M_MMAP_THRESHOLD, LARGEST_BLOCK);
    mallopt(M_TRIM_THRESHOLD, 2 * RESERVE);
    mallopt(M_TOP_PAD, RESERVE);
    filler = malloc(PROBE);
    mallopt(M_TOP_PAD, USUAL_PAD);

    /* The first huge page must lie past the probe: a range in which a small page is touched stays small. */
    uintptr_t start = (uintptr_t)filler, end = (uintptr_t)sbrk(0);
    uintptr_t aligned = (start + PROBE + USUAL_PAD + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE;
    free(filler);
    filler = NULL;
    if (aligned >= end || end - aligned > RESERVE) /* the heap did not grow, or another malloc is in use */
        return;
    if (madvise((void *)aligned, end - aligned, MADV_HUGEPAGE) == 0)
        filler = malloc(aligned - start); /* never touched: it uses up the small pages */
}
