"""Starting a server on loopback, and a client for its SPARQL endpoint."""
import http.client
import re
import socket
import subprocess
import time
import urllib.parse
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from eval.processes import MESSAGE_LENGTH, Failure

LOOPBACK = "127.0.0.1"
START_SECONDS, STOP_SECONDS = 120, 10


class NoAnswer(Failure):
    """The server is gone, or may still be busy with the request."""


def free_ports(count: int) -> list[int]:
    probes = [socket.create_server((LOOPBACK, 0)) for _ in range(count)]
    ports = [probe.getsockname()[1] for probe in probes]
    for probe in probes:
        probe.close()
    return ports


def memory_of(pid: int, kind: str) -> int:
    """In bytes. `kind` is a key in /proc/PID/status."""
    return int(re.findall(kind + r":\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0]) * 1024


@contextmanager
def running_server(command: list[str], log: Path, ready_text: str) -> Iterator[int]:
    """Runs `command` in the folder of `log`, from when `ready_text` shows there. Gives the id of the process."""
    with open(log, "wb") as output:
        process = subprocess.Popen(command, cwd=log.parent, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
    try:
        deadline = time.monotonic() + START_SECONDS
        while ready_text not in (text := log.read_text(errors="replace")):
            if process.poll() is not None or time.monotonic() > deadline:
                raise Failure(f"the server did not start: {text[-MESSAGE_LENGTH:]}")
            time.sleep(0.05)
        yield process.pid
    finally:
        process.terminate()
        try:
            process.wait(STOP_SECONDS)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


@dataclass(frozen=True)
class Endpoint:
    port: int
    pid: int
    parameters: dict[str, str] = field(default_factory=dict)  # sent with every request


class Client:
    """One connection, kept alive. Every store is asked for CSV, and the whole body is read."""

    def __init__(self, endpoint: Endpoint, time_limit: float) -> None:
        self.parameters = endpoint.parameters
        self.connection = http.client.HTTPConnection(LOOPBACK, endpoint.port, timeout=time_limit)

    def close(self) -> None:
        self.connection.close()

    def query(self, text: str) -> bytes:
        return self.post({"query": text}, "text/csv")

    def update(self, text: str) -> None:
        self.post({"update": text}, "*/*")

    def post(self, form: dict[str, str], accept: str) -> bytes:
        try:
            self.connection.request("POST", "/sparql", urllib.parse.urlencode(form | self.parameters).encode(),
                                    {"Content-Type": "application/x-www-form-urlencoded", "Accept": accept})
            response = self.connection.getresponse()
            body = response.read()
        except (OSError, http.client.HTTPException) as error:
            self.connection.close()
            raise NoAnswer(f"no answer within {self.connection.timeout:g} s" if isinstance(error, TimeoutError)
                           else str(error)) from error
        if response.status >= 300:
            raise Failure(f"HTTP {response.status}: {body[:120].decode(errors='replace')}")
        return body
