"""What the W3C suites leave open: formats, messages, parameters, the graph store's edges, and real clients."""
import json
import subprocess
from urllib.parse import quote, urlencode

from rdflib import Graph, Literal, Namespace
from rdflib.compare import isomorphic
from rdflib.plugins.stores.sparqlstore import SPARQLUpdateStore
from SPARQLWrapper import JSON, POST, SPARQLWrapper
from SPARQLWrapper.SPARQLExceptions import QueryBadFormed

from serving import FORM, NAMES, TURTLE, ServerTest, query_target
from tests.cli.programs import command

EX = Namespace("http://example.org/")
EVERYTHING = "CONSTRUCT WHERE { ?s ?p ?o }"


class Queries(ServerTest):
    def test_accept_chooses_the_format(self):
        for text, accept, expected in [
            (NAMES, "", "application/sparql-results+json"),
            (NAMES, "*/*", "application/sparql-results+json"),
            (NAMES, "text/*", "text/csv"),
            (NAMES, "*/*, TEXT/CSV", "text/csv"),
            (NAMES, "text/csv;q=0.2, application/sparql-results+xml ; q=0.7", "application/sparql-results+xml"),
            (NAMES, "application/sparql-results+json;q=0, */*", "application/sparql-results+xml"),
            (NAMES, "application/json", "application/json"),
            (EVERYTHING, "*/*", "text/turtle"),
            (EVERYTHING, "application/sparql-results+xml, application/rdf+xml", "application/rdf+xml"),
        ]:
            with self.subTest(accept):
                self.assertEqual(self.server.query(text, {"Accept": accept}).media_type, expected)

    def test_no_acceptable_format_is_refused_with_the_choices(self):
        self.assert_refused(self.server.query(NAMES, {"Accept": "image/png, text/csv;q=0"}), 406, "text/csv")

    def run_tool(self, *arguments):
        return subprocess.run(command("saint-query", self.server.database, *arguments), capture_output=True)

    def test_answers_are_those_of_the_command_line(self):
        for name in ("json", "xml", "csv", "tsv", "turtle", "ntriples"):
            with self.subTest(name):
                text = EVERYTHING if name in ("turtle", "ntriples") else NAMES
                reply = self.server.query(text, format=name)
                self.assertEqual(reply.body, self.run_tool(text, "--format", name).stdout)
                self.assertEqual(int(reply.headers["Content-Length"]), len(reply.body))

    def test_errors_have_the_message_of_the_command_line(self):
        for text in ("SELECT * {\n ?s foaf:name ?o }", "SELECT * { SERVICE <urn:example:none> { ?s ?p ?o } }"):
            with self.subTest(text):
                reply = self.server.query(text)
                self.assertEqual(reply.status, 400)
                self.assertEqual(b"saint-query: " + reply.body, self.run_tool(text).stderr)

    def test_rdf_xml_holds_the_same_graph_as_turtle(self):
        text = r"""CONSTRUCT { ?s ?p ?o . <urn:a&b> <urn:x/1größe> "<&>\"\r\n\t]]>"@en, "", 1.5 } { ?s ?p ?o }"""
        graphs = [Graph().parse(data=self.server.query(text, format=name).body, format=syntax)
                  for name, syntax in (("rdfxml", "xml"), ("turtle", "turtle"))]
        self.assertEqual(len(graphs[0]), 11)
        self.assertTrue(isomorphic(*graphs))

    def test_what_rdf_xml_cannot_express_is_refused(self):
        for triple in ("<urn:a> <urn:1/> 1", r'<urn:a> <urn:b> "\u0001"',
                       "<urn:a> <http://www.w3.org/1999/02/22-rdf-syntax-ns#li> 1"):
            with self.subTest(triple):
                self.assert_refused(self.server.query(f"CONSTRUCT {{ {triple} }} {{}}", format="rdfxml"), 406, "turtle")

    def test_parameters_choose_the_dataset_and_the_strategy(self):
        self.assertEqual(self.server.values(NAMES, **{"union-graph": "true"}), ["Ada", "Charles", "Mary"])
        self.assertEqual(self.server.values(NAMES, **{"default-graph-uri": EX.extra}), ["Mary"])
        self.assertEqual(self.server.values(NAMES, strategy="none", **{"default-graph-uri": ""}), ["Ada", "Charles"])
        self.assert_refused(self.server.query(NAMES, strategy="best"), 400, "none, m1")
        self.assert_refused(self.server.query(NAMES, **{"named-graph-uri": "a b"}), 400, "absolute IRI")

    def test_a_variable_can_be_fixed_to_a_stored_blank_node(self):
        [label] = self.server.values("SELECT ?node { ?who <http://example.org/address> ?node }")
        self.assertEqual(self.server.values("SELECT ?o { ?s ?p ?o }", **{"$s": f"_:{label}"}), ["Zürich"])
        self.assertEqual(self.server.values(NAMES, **{"$person": f"<{EX.ada}>"}), ["Ada"])
        self.assert_refused(self.server.query(NAMES, **{"$person": "<"}), 400, "<IRI>")

    def test_a_fixed_variable_limits_an_update(self):
        server = self.serve("--writable")
        for text, person in (("DELETE WHERE { ?person <http://example.org/name> ?name }", EX.ada),
                             ("DELETE { ?person ?p ?o } WHERE { ?person ?p ?o }", EX.nobody)):
            form = urlencode({"update": text, "$person": f"<{person}>"})
            self.assertEqual(server.request("POST", "/sparql", form, FORM).status, 204)
            self.assertEqual(server.values(NAMES), ["Charles"])

    def test_a_format_that_does_not_fit_leaves_the_choice_to_accept(self):
        self.assertEqual(self.server.query(NAMES, {"Accept": "text/csv"}, format="turtle").media_type, "text/csv")

    def test_odd_bytes_in_a_query_are_errors_not_ends(self):
        for encoded in ("ASK%7B%7D%00x", "ASK%7B%7D%FF", "%", ""):
            with self.subTest(encoded):
                self.assert_refused(self.server.request("GET", "/sparql?query=" + encoded), 400, "query:1:")

    def test_a_long_url_works(self):
        self.assertEqual(self.server.values(NAMES + " #" + "x" * 50000), ["Ada", "Charles"])

    def test_one_connection_serves_answers_and_refusals(self):
        connection = self.server.connect()
        self.addCleanup(connection.close)
        for method, target, status in [("GET", query_target(NAMES), 200), ("HEAD", query_target(NAMES), 200),
                                       ("GET", query_target("?"), 400), ("GET", "/nothing", 404),
                                       ("DELETE", "/sparql", 405), ("GET", "/", 200)]:
            connection.request(method, target)
            response = connection.getresponse()
            response.read()
            self.assertEqual((response.status, response.will_close), (status, False))

    def test_a_form_needs_an_operation_and_few_fields(self):
        self.assert_refused(self.server.request("POST", "/sparql", "a=b", FORM), 400, "no 'query'")
        self.assert_refused(self.server.request("POST", "/sparql", "a&" * 20000, FORM), 400, "fields")

    def test_an_explanation_has_the_plan_and_the_pages_read(self):
        run = json.loads(self.server.request("POST", "/api/explain", urlencode({"query": NAMES}), FORM).body)
        self.assertEqual((run["rows"], run["explanation"]["plan"]["rows"]), (2, 2))
        self.assertGreater(min(run["page_reads"], run["quads_read"], run["ms"]), 0)

    def test_a_table_for_people_is_plain_text(self):
        reply = self.server.query(NAMES, format="table")
        self.assertEqual((reply.media_type, reply.body), ("text/plain", self.run_tool(NAMES, "--format=table").stdout))


class GraphStore(ServerTest):
    options = ("--writable", "--union-graph")

    def read(self, target):
        return sorted(self.server.request("GET", target, headers={"Accept": "application/n-triples"}).text.splitlines())

    def test_a_bad_body_changes_nothing(self):
        target = "/store?graph=" + quote(EX.extra)
        before = self.read(target)
        self.assert_refused(self.server.request("PUT", target, "<a> <b> <c> .\n<a> <b> ]", TURTLE), 400, "body:2:9")
        self.assertEqual((self.read(target), len(before)), (before, 2))
        self.assertEqual(self.server.request("PUT", "/store?graph=urn:bad", "]", TURTLE).status, 400)
        self.assertEqual(self.server.request("GET", "/store?graph=urn:bad").status, 404)

    def test_a_graph_name_cannot_smuggle_an_update(self):
        for name in ("urn:a> ; DROP ALL ; CREATE GRAPH <urn:b", r"urn:a\u003E", "urn:a\0b", "relative", "",
                     "urn:\udcff"):
            for method in ("PUT", "GET", "DELETE"):
                with self.subTest(name=name, method=method):
                    target = "/store?graph=" + quote(name, errors="surrogateescape")
                    self.assert_refused(self.server.request(method, target, "", TURTLE), 400, "absolute IRI")
        self.assert_refused(self.server.request("PUT", "/store/a>b", "", TURTLE), 400, "absolute IRI")
        self.assertEqual(len(self.read("/store?default")), 8)

    def test_an_upload_cannot_reach_other_graphs(self):
        quad = "<urn:a> <urn:b> <urn:c> <urn:other> ."
        target = "/store?graph=urn:one"
        self.assertEqual(self.server.request("PUT", target, quad, {"Content-Type": "application/n-quads"}).status, 415)
        self.assertEqual(self.server.request("PUT", target, quad, {"Content-Type": "text/plain"}).status, 400)
        self.assertEqual(self.server.request("PUT", target, "<urn:other> { <a> <b> <c> }", TURTLE).status, 400)

    def test_an_empty_graph_exists_until_it_is_deleted(self):
        statuses = [self.server.request(method, "/sparql?graph=urn:empty", "", TURTLE).status
                    for method in ("GET", "PUT", "GET", "PUT", "DELETE", "DELETE")]
        self.assertEqual(statuses, [404, 201, 200, 204, 204, 404])

    def test_a_graph_is_named_by_its_url_which_is_also_its_base(self):
        for name in ("notes/1", "notes/../2"):
            with self.subTest(name):
                url = f"{self.server.url}/store/{name}"
                reply = self.server.request("PUT", f"/store/{name}", "<#a> <urn:b> <urn:c> .", TURTLE)
                self.assertEqual((reply.status, reply.headers["Location"]), (201, url))
                self.assertEqual(self.read("/store?graph=" + quote(url)), [f"<{url}#a> <urn:b> <urn:c> ."])
                self.assertEqual(self.server.request("DELETE", f"/store/{name}").status, 204)
                self.assertEqual(self.server.request("GET", f"/store/{name}").status, 404)

    def test_exactly_one_graph_must_be_named(self):
        for target in ("/store", "/store?default&graph=urn:a", "/store/a?default"):
            self.assert_refused(self.server.request("DELETE", target), 400, "name one graph")

    def test_a_cut_multipart_body_is_refused(self):
        body = '--xx\r\nContent-Disposition: form-data; name="a"; filename="a.ttl"\r\n\r\n<a> <b> <c> .\n'
        for content_type in ("multipart/form-data; boundary=xx", "multipart/form-data"):
            reply = self.server.request("POST", "/store/cut", body, {"Content-Type": content_type})
            self.assert_refused(reply, 400, "multipart")


class Clients(ServerTest):
    options = ("--writable",)

    def curl(self, target, *arguments):
        return subprocess.run(["curl", "--silent", "--show-error", "--fail", "--noproxy", "*", self.server.url + target,
                               *arguments], check=True, capture_output=True, text=True).stdout

    def test_curl_queries_updates_and_uploads(self):
        self.assertEqual(self.curl("/sparql", "--get", "--data-urlencode", f"query={NAMES}", "-H", "Accept: text/csv"),
                         "name\nAda\nCharles\n")
        upload = self.folder / "upload.ttl"
        upload.write_text("".join(f"<urn:curl> <urn:number> {number} .\n" for number in range(3000)))
        self.curl("/store?graph=urn:curl", "--upload-file", upload, "-H", "Content-Type: text/turtle")
        self.curl("/sparql", "--data-urlencode", "update=MOVE <urn:curl> TO <urn:moved>")
        self.curl("/store?graph=urn:curl", "--form", f"file=@{upload}")
        self.assertEqual(self.server.values("SELECT (COUNT(*) AS ?n) { GRAPH ?g { <urn:curl> ?p ?o } }"), ["6000"])

    def test_rdflib_uses_the_server_as_its_store(self):
        endpoint = self.server.url + "/sparql"
        graph = Graph(SPARQLUpdateStore(endpoint, endpoint), identifier=EX.rdflib)
        note = Literal('a "quoted"\nline, ünïcode', lang="en")
        graph.add((EX.a, EX.note, note))
        graph.add((EX.a, EX.size, Literal(3)))
        self.assertEqual((len(graph), graph.value(EX.a, EX.note)), (2, note))
        graph.remove((EX.a, EX.note, None))
        self.assertEqual(list(graph.query(EVERYTHING)), [(EX.a, EX.size, Literal(3))])
        self.assertEqual(len(Graph().parse(f"{self.server.url}/store?graph={quote(EX.rdflib)}")), 1)

    def test_sparqlwrapper_queries_and_updates(self):
        client = SPARQLWrapper(self.server.url + "/sparql")
        client.setQuery(EVERYTHING)
        self.assertIn((EX.ada, EX.born, Literal(1815)), client.queryAndConvert())
        client.setQuery(NAMES)
        self.assertEqual(len(client.queryAndConvert().getElementsByTagName("result")), 2)
        client.setMethod(POST)
        client.setQuery("INSERT DATA { GRAPH <urn:wrapper> { <urn:a> <urn:b> 1 } }")
        client.query()
        client.setReturnFormat(JSON)
        client.setQuery("ASK { GRAPH <urn:wrapper> { ?s ?p 1 } }")
        self.assertIs(client.queryAndConvert()["boolean"], True)
        client.setQuery("SELECT {")
        self.assertRaises(QueryBadFormed, client.query)
