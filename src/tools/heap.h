/* Tunes malloc for a short-lived process. This is a program's choice, so the library does not make it. */
#pragma once

/* Has the main thread's further allocations come from huge pages, where the system allows. Page faults are otherwise up
 * to half the time of a one-shot query. Freed memory then stays with the process, so leave this out under a budget. */
void heap_use_huge_pages(void);
