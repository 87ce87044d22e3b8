/* Reads answers in the formats of the W3C test suite. */
#pragma once

#include "tests/support/answer.h"

/* Each returns NULL if `text` is not in its format. CSV gives only strings and blank nodes. */
Answer *read_xml_results(Text text);
Answer *read_json_results(Text text);
Answer *read_tsv_results(Text text);
Answer *read_csv_results(Text text);

/* The answer that a graph describes in the suite's result-set vocabulary, or else the graph's own triples. */
Answer *read_graph_results(const Graph *graph);
