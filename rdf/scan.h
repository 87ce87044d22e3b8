/* Marks, as one bit a byte, where the plain part of an IRI or a string would end. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { SCAN_BLOCK = 64 };

/* An IRI stops at a byte that it cannot hold. A string stops at '"', '\\', CR and LF. Both stop at non-ASCII bytes. */
typedef struct {
    uint64_t in_iri, in_string;
} Stops;

/* Fills one Stops for each SCAN_BLOCK bytes of `text`; bit 0 is the block's first byte. */
typedef void (*Scanner)(const char *text, size_t n_blocks, Stops *stops);

typedef enum { SCANNER_PORTABLE, SCANNER_AVX2, SCANNER_AVX512, N_SCANNERS } ScannerKind;

/* Returns NULL if this processor cannot run it. All give the same result. */
Scanner scanner_of_kind(ScannerKind kind);

Scanner scanner_fastest(void);
