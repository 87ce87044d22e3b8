"""Runs saint-serve on loopback for the tests, and talks to it."""
import http.client
import json
import os
import re
import socket
import subprocess
import tempfile
import unittest
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlencode

from tests.cli.programs import PATIENCE_SECONDS, command, wait_until

FORM = {"Content-Type": "application/x-www-form-urlencoded"}
TURTLE = {"Content-Type": "text/turtle"}
PEOPLE = """@prefix : <http://example.org/> .
:ada a :Person ; :name "Ada" ; :born 1815 ; :knows :charles .
:charles a :Person ; :name "Charles"@en ; :address [ :city "Zürich" ] .
:extra { :mary a :Person ; :name "Mary" . }
"""
NAMES = "SELECT ?name { ?person <http://example.org/name> ?name } ORDER BY STR(?name)"


@dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def text(self):
        return self.body.decode()

    @property
    def media_type(self):
        return self.headers.get_content_type()


def build_database(folder, trig):
    database = Path(folder) / "data.saint"
    subprocess.run(command("sim-build", database, "-", "--format", "trig", "--quiet"), input=trig.encode(), check=True)
    return database


class Server:
    """A server that must end cleanly, which also catches what a sanitizer reports."""

    def __init__(self, database, *options, **environment):
        self.database = database
        self.log_file = tempfile.NamedTemporaryFile("ab")
        inherited = {name: value for name, value in os.environ.items() if name != "SAINT_TOKEN"}
        self.process = subprocess.Popen(command("saint-serve", database, "--port", 0, *options), stderr=self.log_file,
                                        env={**inherited, **environment})
        wait_until(lambda: self.log().endswith("\n") or self.process.poll() is not None)
        address = re.search(r" at http://\S+:(\d+)/", self.log())
        assert address, self.log()
        self.port = int(address[1])
        self.url = f"http://127.0.0.1:{self.port}"

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with self.log_file:
            self.stop()

    def stop(self):
        self.process.terminate()
        try:
            status = self.process.wait(PATIENCE_SECONDS)
        finally:
            self.process.kill()
        assert status == 0, f"the server ended with {status}\n{self.log()[-8000:]}"

    def log(self):
        return Path(self.log_file.name).read_text()

    def connect(self):
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_SECONDS)

    def send_raw(self, data):
        client = socket.create_connection(("127.0.0.1", self.port), PATIENCE_SECONDS)
        client.sendall(data)
        return client

    def request(self, method, target, body=None, headers=None):
        connection = self.connect()
        try:
            connection.request(method, target, body.encode() if isinstance(body, str) else body, headers or {})
            response = connection.getresponse()
            return Reply(response.status, response.headers, response.read())
        finally:
            connection.close()

    def query(self, text, headers=None, **fields):
        return self.request("GET", query_target(text, **fields), headers=headers)

    def update(self, text, headers=None):
        return self.request("POST", "/sparql", urlencode({"update": text}), {**FORM, **(headers or {})})

    def values(self, text, **fields):
        """The values of the only column."""
        reply = self.query(text, **fields)
        assert reply.status == 200, reply.text
        return [term["value"] for row in json.loads(reply.body)["results"]["bindings"] for term in row.values()]


def query_target(text, **fields):
    return "/sparql?" + urlencode({"query": text, **fields})


class ServerTest(unittest.TestCase):
    """Has one server for the class, and can start more."""

    data = PEOPLE
    options = ()
    maxDiff = None

    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.server = cls.enterClassContext(Server(build_database(cls.folder, cls.data), *cls.options))

    def serve(self, *options, data=None, **environment):
        database = build_database(self.enterContext(tempfile.TemporaryDirectory()), self.data if data is None else data)
        return self.enterContext(Server(database, *options, **environment))

    def assert_refused(self, reply, status, words):
        self.assertEqual((reply.status, reply.media_type), (status, "text/plain"), reply.text)
        self.assertIn(words, reply.text)
