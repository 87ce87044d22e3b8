/* RDF/XML output, which rdflib, SPARQLWrapper and other clients ask for by default. */
#pragma once

#include "src/server/job.h"

/* Runs a CONSTRUCT or DESCRIBE and writes its triples to the job. Fails the job, leaving the document unclosed, at a
 * predicate or character that RDF/XML cannot express. */
void rdf_xml_write(Job *job, SaintQuery *query);
