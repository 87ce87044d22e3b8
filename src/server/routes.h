/* What the server offers. Each handler gets a whole request that has passed guard_admits(), and replies to it. */
#pragma once

#include "src/server/request.h"

#define SPARQL_PATH "/sparql"
#define STORE_PATH "/store"

/* Replies at once to a request that needs no look at its body: one with a wrong path or method, or a change that is not
 * allowed. Returns whether the request goes on. */
bool route_admits(Request *request);

/* Calls the handler of a request that route_admits() has let through. */
void route_request(Request *request);

void serve_sparql(Request *request);
void serve_graph_store(Request *request);
void serve_page_file(Request *request);

/* JSON for the page. */
void serve_settings(Request *request);
void serve_info(Request *request);
void serve_structure(Request *request);
void serve_explanation(Request *request);
