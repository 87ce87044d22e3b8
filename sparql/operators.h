/* How operators, functions and aggregates are written. The parser and the printer share it. */
#pragma once

#include "sparql/expr.h"

typedef enum {
    PRECEDENCE_CALL, /* also variables and constants, which need no brackets either */
    PRECEDENCE_UNARY,
    PRECEDENCE_PRODUCT,
    PRECEDENCE_SUM,
    PRECEDENCE_COMPARISON,
    PRECEDENCE_AND,
    PRECEDENCE_OR,
} Precedence;

#define ANY_NUMBER UINT32_MAX

typedef struct {
    const char *name;      /* a symbol or a keyword */
    uint32_t fewest, most; /* arguments of a function */
    Precedence precedence; /* higher binds more loosely */
} OperatorSyntax;

extern const OperatorSyntax OPERATOR_SYNTAX[N_EXPR_OPS];

enum { N_AGGREGATE_KINDS = AGGREGATE_GROUP_CONCAT + 1 };
extern const char *const AGGREGATE_NAMES[N_AGGREGATE_KINDS];
