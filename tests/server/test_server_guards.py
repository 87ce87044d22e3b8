"""Who may do what. Every server and listener here is on loopback and belongs to the test."""
import base64
import socket
import subprocess
from urllib.parse import urlencode

from serving import NAMES, TURTLE, ServerTest
from tests.cli.programs import PATIENCE_SECONDS, command

INSERT = "INSERT DATA { <urn:a> <urn:b> <urn:c> }"
INSERTED = "SELECT ?o { <urn:a> <urn:b> ?o }"
FRIEND = "https://friend.example"


class Defaults(ServerTest):
    def start(self, *arguments):
        return subprocess.run(command("saint-serve", *arguments), capture_output=True, text=True, env={},
                              timeout=PATIENCE_SECONDS)

    def test_it_listens_on_loopback(self):
        self.assertIn(f"at {self.server.url}/ (read-only)", self.server.log())

    def test_no_kind_of_change_is_allowed(self):
        direct = {"Content-Type": "application/sparql-update"}
        for reply in (self.server.update(INSERT), self.server.request("POST", "/sparql", INSERT, direct),
                      *(self.server.request(method, "/store?default", "<a> <b> <c> .", TURTLE)
                        for method in ("PUT", "POST", "DELETE"))):
            self.assert_refused(reply, 403, "--writable")
        self.assertEqual(self.server.query(INSERT).status, 400)
        self.assertEqual(self.server.values(INSERTED), [])

    def test_the_page_has_a_strict_policy_and_no_path_leaves_it(self):
        page = self.server.request("GET", "/")
        self.assertIn("default-src 'none'", page.headers["Content-Security-Policy"])
        self.assertNotIn("unsafe", page.headers["Content-Security-Policy"])
        self.assertEqual(self.server.request("GET", "/", headers={"If-None-Match": page.headers["ETag"]}).status, 304)
        for target in (str(self.server.database), "/data.saint", "/../data.saint", "/%2e%2e/index.html"):
            self.assertEqual(self.server.request("GET", target).status, 404)

    def test_wrong_usage_and_failed_starts_say_why(self):
        database = self.server.database
        for arguments, status, words in [
            ((), 2, "name the database"),
            ((database, "--port", 70000), 2, "--port"),
            ((database, "--host", "example"), 2, "IP address"),
            ((database, "--cors", "friend.example"), 2, "origins"),
            ((database, "--host", "0.0.0.0", "--writable"), 2, "needs a token"),
            ((database, "--writable", "--token-file", self.folder / "none"), 1, "cannot read the token"),
            ((database, "--writable", "--token-file", "/dev/null"), 1, "only line"),
            ((self.folder / "none.saint",), 1, "none.saint"),
            ((database, "--port", self.server.port), 1, "--port"),
        ]:
            with self.subTest(words):
                done = self.start(*arguments)
                self.assertEqual(done.returncode, status)
                self.assertIn(words, done.stderr)


class OtherSites(ServerTest):
    options = ("--writable", "--cors", f"{FRIEND}/,http://localhost:3000", "--allow-host", "data.example")

    def test_a_foreign_page_can_neither_read_nor_change(self):
        for headers in ({"Origin": "https://other.example"}, {"Origin": "null"}, {"Origin": "http://127.0.0.1:1"},
                        {"Origin": FRIEND + ".other.example"},
                        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "script"}):
            with self.subTest(headers):
                for reply in (self.server.query(NAMES, headers), self.server.update(INSERT, headers),
                              self.server.request("OPTIONS", "/sparql", headers=headers)):
                    self.assert_refused(reply, 403, "--cors")
                    self.assertIsNone(reply.headers["Access-Control-Allow-Origin"])
        self.assertEqual(self.server.values(INSERTED), [])

    def test_a_foreign_name_for_this_machine_is_refused(self):
        for host in ("other.example", "localhost.other.example", "127.0.0.1.other.example:80"):
            headers = {"Host": host, "Origin": f"http://{host}"}
            self.assert_refused(self.server.query(NAMES, headers), 403, "--allow-host")
            self.assert_refused(self.server.update(INSERT, headers), 403, "--allow-host")
        for host in ("localhost:80> <x", "[::1", "a@localhost"):
            self.assert_refused(self.server.query(NAMES, {"Host": host}), 400, "Host")

    def test_its_own_names_and_pages_are_served(self):
        for host in ("localhost", "LOCALHOST:8", "[::1]:80", "data.example"):
            self.assertEqual(self.server.query(NAMES, {"Host": host, "Origin": f"https://{host}"}).status, 200)
        followed_link = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}
        self.assertEqual(self.server.request("GET", "/", headers=followed_link).status, 200)

    def test_a_listed_origin_passes_the_preflight_and_reads_errors_too(self):
        preflight = self.server.request("OPTIONS", "/store", headers={"Origin": FRIEND})
        self.assertIn("PUT", preflight.headers["Access-Control-Allow-Methods"])
        self.assertIn("Authorization", preflight.headers["Access-Control-Allow-Headers"])
        replies = [preflight, self.server.query(NAMES, {"Origin": FRIEND}), self.server.query("?", {"Origin": FRIEND})]
        self.assertEqual([(reply.status, reply.headers["Access-Control-Allow-Origin"]) for reply in replies],
                         [(204, FRIEND), (200, FRIEND), (400, FRIEND)])

    def test_an_update_in_the_url_is_refused(self):
        for method in ("GET", "POST"):
            self.assertEqual(self.server.request(method, "/sparql?" + urlencode({"update": INSERT})).status, 400)


class FilesAndConnections(ServerTest):
    options = ("--writable",)

    def setUp(self):
        self.private = self.folder / "private.nt"
        self.private.write_text('<urn:a> <urn:b> "private" .\n')

    def try_to_reach(self, url):
        rdf_xml = f"""<!DOCTYPE r [<!ENTITY e SYSTEM "{url}"> %s]>
            <r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:u="urn:">
            <r:Description r:about="urn:a"><u:b>&e;</u:b></r:Description></r:RDF>"""
        self.assertIn(self.server.update(f"LOAD <{url}>").status, (400, 403))
        self.assertEqual(self.server.values(f"SELECT ?o FROM <{url}> {{ ?s ?p ?o }}"), [])
        self.assertEqual(self.server.values(INSERTED, **{"default-graph-uri": url}), [])
        self.assertEqual(self.server.query(f"ASK {{ SERVICE <{url}> {{}} }}").status, 400)
        self.assertEqual(self.server.request("GET", f"/store?graph={url}").status, 404)
        for parameter_entity in ("", f'<!ENTITY % p SYSTEM "{url}"> %p;'):
            reply = self.server.request("POST", "/store?default", rdf_xml.replace("%s", parameter_entity),
                                        {"Content-Type": "application/rdf+xml"})
            self.assertNotIn('"private"', reply.text + "".join(self.server.values(INSERTED)))

    def test_no_request_reads_a_file(self):
        self.try_to_reach(self.private.as_uri())

    def test_no_request_opens_a_connection(self):
        with socket.create_server(("127.0.0.1", 0)) as listener:
            listener.setblocking(False)
            self.try_to_reach(f"http://127.0.0.1:{listener.getsockname()[1]}/data")
            self.assertRaises(BlockingIOError, listener.accept)

    def test_load_can_be_allowed(self):
        server = self.serve("--writable", "--allow-load")
        self.assertEqual(server.update(f"LOAD <{self.private.as_uri()}>").status, 204)
        self.assertEqual(server.values(INSERTED), ["private"])


class Tokens(ServerTest):
    def check_token(self, server):
        for header in ("", "Bearer secre", "Bearer secrets", "secret", "Basic !"):
            for reply in (server.update(INSERT, {"Authorization": header}),
                          server.request("DELETE", "/store?default", headers={"Authorization": header})):
                self.assertEqual((reply.status, reply.headers["WWW-Authenticate"]), (401, "Bearer"))
        self.assertEqual((server.values(INSERTED), server.values(NAMES)), ([], ["Ada", "Charles"]))
        for header in ("Bearer secret", "Basic " + base64.b64encode(b"anyone:secret").decode()):
            self.assertEqual(server.update(INSERT, {"Authorization": header}).status, 204)
        self.assertEqual(server.values(INSERTED), ["urn:c"])
        self.assertNotIn("secret", server.log() + server.request("GET", "/api/settings").text)

    def test_a_token_from_a_file_guards_changes(self):
        (self.folder / "token").write_text("secret\n")
        self.check_token(self.serve("--writable", "--token-file", self.folder / "token"))

    def test_a_token_from_the_environment_guards_changes(self):
        self.check_token(self.serve("--writable", SAINT_TOKEN="secret"))
