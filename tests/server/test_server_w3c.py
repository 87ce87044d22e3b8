"""The W3C tests of the SPARQL protocol, the graph store protocol and service descriptions, from their manifests."""
import http
import io
import unittest
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

from rdflib import RDF, RDFS, Graph, Namespace, URIRef
from rdflib.compare import isomorphic
from rdflib.query import Result

from serving import ServerTest
from tests.cli.programs import SHARED

SUITE = SHARED / "w3c/sparql/sparql11"
MF = Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
HT = Namespace("http://www.w3.org/2011/http#")
CNT = Namespace("http://www.w3.org/2011/content#")
UT = Namespace("http://www.w3.org/2009/sparql/tests/test-update#")
SD = Namespace("http://www.w3.org/ns/sparql-service-description#")


def status_names(status):
    return {f"StatusCode{status // 100}xx", http.HTTPStatus(status).phrase.replace(" ", "")}


def graph_of(reply):
    return Graph().parse(data=reply.body, format=reply.media_type)


@unittest.skipUnless(SUITE.is_dir(), "../shared is absent")
class W3c(ServerTest):
    data = ""
    options = ("--writable", "--allow-host", "www.example")

    def items(self, subject, predicate):
        head = self.manifest.value(subject, predicate)
        return list(self.manifest.items(head)) if head else []

    def headers_of(self, message):
        return {str(self.manifest.value(header, HT.fieldName)): str(self.manifest.value(header, HT.fieldValue))
                for header in self.items(message, HT.headers)}

    def body_of(self, message):
        body = self.manifest.value(message, HT.body)
        return body and self.manifest.value(body, CNT.chars).encode(self.manifest.value(body, CNT.characterEncoding))

    def load_data(self, test):
        self.assertEqual(self.server.update("DROP ALL").status, 204)
        for entry in self.manifest.objects(test, UT.graphData):
            path = Path(unquote(urlsplit(self.manifest.value(entry, UT.graph)).path))
            target = "/store?graph=" + quote(self.manifest.value(entry, RDFS.label))
            reply = self.server.request("PUT", target, path.read_bytes(), {"Content-Type": "application/n-triples"})
            self.assertEqual(reply.status, 201)

    def check(self, reply, expected):
        allowed = {status.partition("#")[2] for status in self.manifest.objects(expected, MF.expectedStatus)}
        self.assertTrue(status_names(reply.status) & allowed, f"{reply.status} {reply.text}")
        for name, value in self.headers_of(expected).items():
            self.assertEqual(reply.headers[name], value)
        if body := self.body_of(expected):
            self.assertTrue(isomorphic(graph_of(reply), Graph().parse(data=body, format="turtle")), reply.text)
        kind = str(self.manifest.value(expected, MF.expectedFormat))
        if kind == "RDF":
            graph_of(reply)
        elif kind in ("boolean", "tabular"):
            result = Result.parse(io.BytesIO(reply.body), content_type=reply.media_type)
            self.assertEqual(result.type, "ASK" if kind == "boolean" else "SELECT")
            if (boolean := self.manifest.value(expected, MF.expectedBoolean)) is not None:
                self.assertEqual(result.askAnswer, boolean.toPython())

    def run_entry(self, test):
        self.load_data(test)
        connection = self.manifest.value(test, MF.action)
        host = str(self.manifest.value(connection, HT.connectionAuthority))
        requests = self.items(connection, HT.requests)
        self.assertTrue(requests)
        templates = {"/gsp": "/store"}
        for request in requests:
            target = str(self.manifest.value(request, HT.absolutePath))
            for name, value in templates.items():
                target = target.replace(name, value, 1)
            reply = self.server.request(str(self.manifest.value(request, HT.methodName)), target,
                                        self.body_of(request), {"Host": host, **self.headers_of(request)})
            expected = self.manifest.value(request, HT.resp)
            self.check(reply, expected)
            if name := self.manifest.value(expected, MF.expectedLocation):
                templates[str(name)] = quote(reply.headers["Location"])

    def run_manifest(self, name, kind):
        """Also runs the tests that a manifest defines but leaves out of its list."""
        self.manifest = Graph().parse(SUITE / name)
        tests = sorted(self.manifest.subjects(RDF.type, kind))
        self.assertTrue(tests)
        for test in tests:
            with self.subTest(test.partition("#")[2]):
                self.run_entry(test)

    def test_the_protocol_suite_passes(self):
        self.run_manifest("protocol/manifest.ttl", MF.ProtocolTest)

    def test_the_graph_store_suite_passes_with_direct_names(self):
        self.run_manifest("graph-store-protocol/manifest-direct.ttl", MF.GraphStoreProtocolTest)

    def test_the_graph_store_suite_passes_with_indirect_names(self):
        self.run_manifest("graph-store-protocol/manifest-indirect.ttl", MF.GraphStoreProtocolTest)

    def test_the_service_description_is_rdf_that_names_the_endpoint(self):
        for accept in ("*/*", "application/n-triples", "application/rdf+xml"):
            with self.subTest(accept):
                graph = graph_of(self.server.request("GET", "/sparql", headers={"Accept": accept}))
                service = graph.value(None, SD.endpoint, URIRef(self.server.url + "/sparql"))
                self.assertIn((service, RDF.type, SD.Service), graph)
                self.assertEqual(set(graph.objects(service, SD.supportedLanguage)),
                                 {SD.SPARQL11Query, SD.SPARQL11Update})
                self.assertIsNotNone(graph.value(graph.value(service, SD.defaultDataset), SD.defaultGraph))
