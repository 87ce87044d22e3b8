/* A physical plan: plain data in an arena, which exec/ turns into operators.
 *
 * Most operators extend the rows of their `input`. Those with `apply` (such as UNION and OPTIONAL) take their input
 * a chunk at a time and run their branches once per chunk. A PLAN_FEED leaf in the branch gives it the chunk's rows.
 * That is how bindings reach into nested patterns without a call per row. */
#pragma once

#include "planner/ranges.h"
#include "planner/vars.h"
#include "quadstore/cursor.h"
#include "simindex/match.h"

/* Operators call each other, so this bounds the stack. */
enum { PLAN_MAX_DEPTH = 4000 };

/* One quad pattern. A graph slot that is the constant ID_NONE is the stored default graph. */
typedef struct {
    Slot at[N_POSITIONS];
    const Ranges *graphs; /* the graphs that a graph variable, or a merge, ranges over */
    bool merges_graphs;   /* the graph slot is unused, and a triple in several `graphs` counts once */
    const char *path;     /* the name of the materialised path that the predicate slot stands for, or NULL */
} Pattern;

/* How a pattern is read. */
typedef struct {
    Pattern pattern;
    Order order;
    uint32_t n_fixed;                  /* leading columns of the order that are constants or come from the input */
    const Ranges *ranges[N_POSITIONS]; /* what each other position may hold, constants included */
    const uint64_t *blocks;            /* a bit set that the quad's block must be in, or NULL */
    uint32_t n_blocks;                 /* the size of that set */
    const BlockId *block;              /* the one block that it must be in, or NULL */
    const uint64_t *blocks_kept;       /* for explaining: what the index allows; NULL if it was not asked */
    bool uses_index;
} Access;

typedef struct {
    Slot at[N_POSITIONS];
    uint8_t blanks; /* a bit for each position whose `variable` numbers a blank node of the template */
    bool deletes;
} TemplateQuad;

/* PLAN_CONSTRUCT's variables are a quad's four, and then one that is bound if the quad is to be deleted. */
enum { CONSTRUCT_DELETES = N_POSITIONS, N_CONSTRUCT_COLUMNS };

typedef struct {
    Variable variable;
    bool descending;
} SortColumn;

typedef enum {
    PLAN_VALUES,     /* `values`; also the empty plan, and the plan of one empty row */
    PLAN_FEED,       /* `fed_by` */
    PLAN_SCAN,       /* `access` */
    PLAN_LOOKUP,     /* `access`, probed with the input's rows in key order: a merge join that skips */
    PLAN_HASH_JOIN,  /* `join`; the one branch is built into a table */
    PLAN_HASH_MINUS, /* the same */
    PLAN_UNION,      /* `apply`; all that the branches give */
    PLAN_PARALLEL,   /* `n_stages`; what the input gives, which it runs in stages */
    PLAN_OPTIONAL,   /* `apply` */
    PLAN_EXISTS,     /* `apply` */
    PLAN_CLOSURE,    /* `apply` and `closure`; the branch is one step */
    PLAN_RESTRICT,   /* `restriction` */
    PLAN_FILTER,     /* `expression` */
    PLAN_EXTEND,     /* `expression`; drops a row in which the variable has another value already */
    PLAN_GROUP,      /* `group` */
    PLAN_SORT,       /* `sort` */
    PLAN_PROJECT,
    PLAN_DISTINCT,
    PLAN_SLICE,     /* `slice` */
    PLAN_CONSTRUCT, /* `construct` */
    N_PLAN_KINDS
} PlanKind;

/* What a stage under a PLAN_PARALLEL asks for. */
typedef enum {
    STAGE_NONE,
    STAGE_STREAMING,
    STAGE_SORTING,       /* many rows at a time */
    STAGE_ON_ONE_THREAD, /* as the first stage is, and one with a large hash table */
} StageKind;

/* Where a computed term gets its id. */
typedef enum {
    KEEP_SHARED, /* the id that the term has everywhere, as joins and DISTINCT need; costs a dictionary lookup */
    KEEP_RUN,    /* an id of its own, for the whole run */
    KEEP_BATCH,  /* an id of its own, until the operator's next batch, so that memory stays flat */
} Keep;

typedef struct {
    Variable from, to;   /* the step's two ends */
    Slot start, end;     /* a variable `start` is bound by the input; `end` may be */
    Variable graph;      /* passed on to the step, or NO_VARIABLE */
    bool zero, repeats;  /* p? is zero alone, p+ repeats alone, p* both */
    const Path *written; /* NULL in DESCRIBE */
} Closure;

/* What the index allows for a variable, in a list that shares its tail. */
typedef struct Known Known;
struct Known {
    Variable variable;
    const Domain *domain;
    const Known *next;
};

typedef struct Plan Plan;
struct Plan {
    PlanKind kind;
    uint32_t depth;
    Plan *input; /* NULL in a leaf */
    Plan **branches;
    uint32_t n_branches;

    Vars certain;           /* bound in every row */
    Vars possible;          /* bound in some row */
    Vars columns;           /* the possible variables that something above needs: the layout of its batches */
    bool as_set;            /* nothing above cares how often a row comes */
    uint32_t fed_level;     /* the outermost `apply.level` outside this plan that feeds it, or NOT_FED */
    Variable sorted_by;     /* a hint, or NO_VARIABLE */
    StageKind starts_stage; /* unless STAGE_NONE, its input is the end of the stage before */
    const Known *known;
    double rows;
    const char *note; /* for explaining */

    struct {
        uint64_t rows, pages;
        int64_t microseconds;
    } actual; /* with its children; counted only while profiling */

    struct {
        uint32_t level;  /* how many others enclose it */
        Variable row;    /* numbers the chunk's rows for the branch; NO_VARIABLE in a union */
        bool one_row;    /* a part of the branch must start anew for each row, so a chunk is one row */
        Vars fed;        /* what the feeds need */
        Vars gives;      /* OPTIONAL: what the branch may bind */
        Variable mark;   /* EXISTS: gets the answer as a boolean; if NO_VARIABLE, rows are dropped instead */
        bool keeps_none; /* EXISTS: keep the rows with no match */
    } apply;

    union {
        struct {
            Vars variables;
            const TermId *cells; /* column after column */
            size_t n_rows;
        } values;
        Plan *fed_by;
        uint32_t n_stages;
        Access access;
        struct {
            Vars keys;    /* hashed; if `loose`, there is one, and it may be unbound */
            Vars checked; /* the other variables of both sides */
            bool loose;
            Variable graph; /* MINUS: does not count as shared */
        } join;
        Closure closure;
        struct {
            Variable variable;
            const Ranges *ranges;
        } restriction;
        struct {
            const Expr *expr;
            Vars reads;
            Variable variable;
            Keep keep;
        } expression;
        struct {
            Vars keys;
            const Aggregate *aggregates;
            const Vars *reads; /* of each aggregate */
            uint32_t n_aggregates;
        } group;
        struct {
            const SortColumn *keys;
            uint32_t n_keys;
            uint64_t limit; /* how many first rows are wanted, or NO_LIMIT */
        } sort;
        struct {
            uint64_t offset, limit;
        } slice;
        struct {
            const TemplateQuad *quads;
            size_t n_quads;
            uint32_t n_blanks;
            Vars reads;
            bool drops_repeats;
        } construct;
    };
};

#define NOT_FED UINT32_MAX

static inline bool slot_is_variable(Slot slot)
{
    return slot.variable != NO_VARIABLE;
}

static inline Slot slot_of_variable(Variable variable)
{
    return (Slot){.variable = variable};
}

static inline Slot slot_of_constant(TermId constant)
{
    return (Slot){NO_VARIABLE, constant};
}

/* The stored default graph, and no other. */
static inline bool pattern_reads_default_graph(const Pattern *pattern)
{
    return !pattern->merges_graphs && !slot_is_variable(pattern->at[GRAPH]) && !pattern->at[GRAPH].constant.bits;
}

static inline bool plan_is_empty(const Plan *plan)
{
    return plan->kind == PLAN_VALUES && plan->values.n_rows == 0;
}

/* One row that binds nothing. */
static inline bool plan_is_unit(const Plan *plan)
{
    return plan->kind == PLAN_VALUES && plan->values.n_rows == 1 && plan->values.variables.count == 0;
}

/* A lookup whose input comes sorted by its key. */
static inline bool plan_is_merge_join(const Plan *plan)
{
    return plan->kind == PLAN_LOOKUP && plan->input->sorted_by == plan->sorted_by;
}

Vars pattern_variables(Arena *arena, const Pattern *pattern);
