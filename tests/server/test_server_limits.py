"""Streaming, limits, cancellation, concurrency, the log and the end of the server."""
import http.client
import json
import lzma
import re
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from serving import FORM, TURTLE, ServerTest, query_target
from tests.cli.programs import ENDLESS_QUERY, LONG_ANSWER, PATIENCE_SECONDS, wait_until, wait_until_busy

N_TRIPLES = 300
COUNT = "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }"
PAIRS = "SELECT * { ?a ?b ?c . ?d ?e ?f }"
ENDLESS_UPDATE = f"INSERT DATA {{ <urn:a> <urn:b> 1 }} ; INSERT {{ ?s0 ?p0 0 }} WHERE {{ {ENDLESS_QUERY} }}"


class LimitTest(ServerTest):
    data = "".join(f"<urn:subject:{i}> <urn:predicate:{i % 7}> {i} .\n" for i in range(N_TRIPLES))

    def begin(self, server, text):
        connection = server.connect()
        self.addCleanup(connection.close)
        if text.startswith("INSERT"):
            connection.request("POST", "/sparql", text, {"Content-Type": "application/sparql-update"})
        else:
            connection.request("GET", query_target(text))
        return connection

    def occupy(self, server, text=ENDLESS_QUERY):
        connection = self.begin(server, text)
        wait_until_busy(server.process)
        return connection

    def assert_serves(self, server):
        self.assertEqual(server.values(COUNT), [str(N_TRIPLES)])


class Limits(LimitTest):
    options = ("--writable", "--max-queries", 1, "--max-body", "100K")

    def test_a_large_answer_streams_whole_and_keeps_the_connection(self):
        connection = self.server.connect()
        self.addCleanup(connection.close)
        for _ in range(2):
            connection.request("GET", query_target(PAIRS, format="tsv"))
            response = connection.getresponse()
            self.assertEqual((response.chunked, response.will_close), (True, False))
            self.assertEqual(len(set(response.read().splitlines())), N_TRIPLES ** 2 + 1)

    def test_nothing_follows_the_head_of_a_large_answer(self):
        head = f"HEAD {query_target(PAIRS)} HTTP/1.1\r\nHost: localhost\r\n\r\n"
        with self.server.send_raw(head.encode()) as client, client.makefile("rb") as reply:
            self.assertEqual(reply.read().partition(b"\r\n\r\n")[1:], (b"\r\n\r\n", b""))

    def test_a_query_that_takes_too_long_is_refused(self):
        self.assert_refused(self.serve("--timeout", 0.3).query(ENDLESS_QUERY), 503, "time")

    def test_an_answer_that_fails_midway_is_visibly_broken(self):
        server = self.serve("--timeout", 1)
        response = self.begin(server, LONG_ANSWER).getresponse()
        self.assertEqual(response.status, 200)
        with self.assertRaises(http.client.IncompleteRead):
            while response.read(1 << 20):
                pass
        wait_until(lambda: "broken off" in server.log())

    def test_a_client_that_stops_reading_does_not_keep_its_worker(self):
        server = self.serve("--timeout", 1, "--max-queries", 1)
        self.begin(server, LONG_ANSWER).getresponse()
        wait_until(lambda: server.query(COUNT).status == 200)

    def test_a_query_past_its_memory_is_refused(self):
        server = self.serve("--memory", "16M")
        text = "SELECT (GROUP_CONCAT(STR(?a)) AS ?all) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }"
        self.assert_refused(server.query(text), 503, "memory")
        self.assert_serves(server)

    def test_a_large_body_is_refused_before_it_is_sent(self):
        head = b"POST /sparql HTTP/1.1\r\nHost: localhost\r\nContent-Length: 999999999999\r\n\r\n"
        with self.server.send_raw(head) as client:
            self.assertIn(b" 413 ", client.recv(100))

    def test_a_client_that_sends_a_large_body_anyway_hears_the_refusal(self):
        for body in (b"#" * 20_000_000, iter([b"#" * 60_000] * 3)):
            self.assert_refused(self.server.request("PUT", "/store?default", body, TURTLE), 413, "102400 bytes")
        self.assert_serves(self.server)

    def test_uploads_that_fill_the_memory_turn_away_others_but_no_query(self):
        server, body = self.serve("--writable", "--max-body", "100K"), b"#" * 100_000
        head = b"PUT /store?graph=urn:g HTTP/1.1\r\nHost: localhost\r\nContent-Length: 100001\r\n\r\n"
        for _ in range(9):
            self.enterContext(server.send_raw(head + body))
        wait_until(lambda: server.request("PUT", "/store?graph=urn:g", body, TURTLE).headers["Retry-After"])
        self.assertEqual(server.request("POST", "/sparql", "query=ASK{}", FORM).status, 200)

    def test_a_full_queue_refuses_at_once(self):
        server = self.serve("--max-queries", 1, "--max-waiting", 0)
        self.occupy(server)
        reply = server.query(COUNT)
        self.assert_refused(reply, 503, "busy")
        self.assertEqual(reply.headers["Retry-After"], "1")
        self.assertEqual(server.request("GET", "/").status, 200)

    def test_a_queue_that_does_not_move_refuses(self):
        self.occupy(self.server)
        self.assert_refused(self.server.query(COUNT), 503, "busy")

    def test_hanging_up_cancels_a_query_and_a_wait(self):
        running = self.occupy(self.server)
        self.begin(self.server, ENDLESS_QUERY).close()
        running.close()
        self.assert_serves(self.server)

    def test_hanging_up_cancels_a_stream(self):
        connection = self.begin(self.server, LONG_ANSWER)
        with connection.getresponse() as response:
            response.read(1000)
        connection.close()
        self.assert_serves(self.server)

    def test_hanging_up_rolls_an_update_back(self):
        self.occupy(self.server, ENDLESS_UPDATE).close()
        self.assertEqual(self.server.update("CLEAR SILENT GRAPH <urn:none>").status, 204)
        self.assert_serves(self.server)

    def test_an_upload_that_inflates_without_end_is_stopped_and_rolled_back(self):
        server = self.serve("--writable", "--timeout", 1, "--memory", "64M")
        body = lzma.compress(b"<urn:a> <urn:b> <urn:c> .\n" * 400_000, preset=0) * 300
        self.assertEqual(server.request("PUT", "/store?default", body, TURTLE).status, 503)
        self.assertEqual(server.update("CLEAR SILENT GRAPH <urn:none>").status, 204)
        self.assert_serves(server)

    def test_malformed_requests_leave_the_server_working(self):
        for data in (b"\0\xff\r\n\r\n", b"GET\r\n\r\n", b"GET  HTTP/1.1\r\n\r\n", b"GET ?a HTTP/1.0\r\n\r\n",
                     b"GET /" + b"a" * 140_000, b"POST /sparql HTTP/1.1\r\nContent-Length: 9\r\n\r\nquery",
                     b"POST /sparql HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\nzz\r\n"):
            with suppress(ConnectionError):
                self.server.send_raw(data).close()
        self.assert_serves(self.server)


class Lifetime(LimitTest):
    options = ("--writable",)

    def test_many_readers_beside_a_writer_see_only_whole_commits(self):
        def read(_):
            return {self.server.values(COUNT)[0] for _ in range(8)}

        def write(_):
            text = "%s DATA { <urn:a> <urn:b> 1, 2, 3 }"
            return {self.server.update(text % verb).status for verb in ("INSERT", "DELETE") * 5}

        with ThreadPoolExecutor(66) as clients:
            writes, reads = clients.map(write, range(2)), clients.map(read, range(64))
            self.assertEqual(set().union(*writes), {204})
            self.assertLessEqual(set().union(*reads), {str(N_TRIPLES), str(N_TRIPLES + 3)})

    def test_sigterm_answers_its_clients_and_leaves_one_unchanged_file(self):
        server = self.serve("--writable")
        self.assertEqual(server.update("INSERT DATA { <urn:kept> <urn:b> 1 }").status, 204)
        busy = [self.begin(server, ENDLESS_QUERY), self.occupy(server, ENDLESS_UPDATE)]
        self.begin(server, LONG_ANSWER).getresponse()
        self.enterContext(server.send_raw(b"GET / HT"))
        server.stop()
        for connection in busy:
            response = connection.getresponse()
            self.assertEqual((response.status, response.read()), (503, b"the server is stopping\n"))
        self.assertEqual(list(server.database.parent.iterdir()), [server.database])
        with type(server)(server.database) as again:
            self.assertEqual(json.loads(again.request("GET", "/api/info").body)["triples"], N_TRIPLES + 1)

    def serve_with_hang_up(self, handling):
        self.addCleanup(signal.signal, signal.SIGHUP, signal.signal(signal.SIGHUP, handling))
        return self.serve("--writable")

    def test_a_closed_terminal_ends_the_server_and_leaves_one_file(self):
        server = self.serve_with_hang_up(signal.SIG_DFL)
        self.assertEqual(server.update("INSERT DATA { <urn:kept> <urn:b> 1 }").status, 204)
        server.process.send_signal(signal.SIGHUP)
        self.assertEqual(server.process.wait(PATIENCE_SECONDS), 0)
        self.assertEqual(list(server.database.parent.iterdir()), [server.database])

    def test_under_nohup_the_server_outlives_its_terminal(self):
        server = self.serve_with_hang_up(signal.SIG_IGN)
        server.process.send_signal(signal.SIGHUP)
        self.assert_serves(server)

    def test_quiet_logs_no_request(self):
        server = self.serve("-q")
        self.assert_serves(server)
        server.stop()
        self.assertEqual(len(server.log().splitlines()), 1)

    def test_each_request_is_one_printable_line_of_the_log(self):
        server = self.serve()
        server.query(COUNT)
        server.request("POST", "/sparql", "query=%0A%1B", FORM)
        with server.send_raw(b"GET /\x1b[2J HTTP/1.0\r\n\r\n") as client:
            client.recv(1)
        server.stop()
        lines = server.log().splitlines()[1:]
        form = re.compile(r"[-\d]+T[:\d]+Z 127\.0\.0\.1 (\w+) [!-~]+ (\d+) \d+B [.\d]+ms[ -~]*")
        found = map(form.fullmatch, lines)
        self.assertEqual(sorted(match and match.groups() for match in found),
                         [("GET", "200"), ("GET", "404"), ("POST", "400")], lines)
