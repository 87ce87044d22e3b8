/* The constructor of each operator, with the arguments of op_open(). */
#pragma once

#include "exec/op.h"

typedef Op *OpConstructor(Exec *exec, Plan *plan, const Feeder *feeder);

OpConstructor values_open, feed_open, scan_open, lookup_open, hash_join_open, hash_minus_open, union_open,
    optional_open, exists_open, closure_open, restrict_open, filter_open, extend_open, group_open, sort_open,
    project_open, distinct_open, slice_open, construct_open, parallel_open;
