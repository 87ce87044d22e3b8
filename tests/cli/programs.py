"""What the end-to-end tests of the command-line tools share."""
import fcntl
import json
import os
import pty
import re
import select
import subprocess
import tempfile
import termios
import time
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("SAINT_BIN", ROOT / "build/bin")).resolve()
SHARED = ROOT.parent / "shared"
DEMO = ROOT / "datasets/demo/voyages.ttl"
PREFIX = "PREFIX : <http://example.org/> "
PATIENCE_SECONDS = 120

# On the demo data, this would run for years and write nothing.
ENDLESS_QUERY = ("SELECT * { " + " ".join(f"?s{i} ?p{i} ?o{i} ." for i in range(9))
                 + " FILTER (STRLEN(CONCAT(" + ", ".join(f"STR(?p{i})" for i in range(9)) + ")) = 1) }")
# And this has millions of rows.
LONG_ANSWER = "SELECT * { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l }"


def command(program, *arguments):
    return [str(BIN / program), *map(str, arguments)]


def install(prefix, goal="install", **variables):
    """Runs `make install` on the build under test."""
    environment = {name: value for name, value in os.environ.items() if name not in ("MAKEFLAGS", "MFLAGS")}
    settings = {"BUILD": os.path.relpath(BIN.parent, ROOT), "PREFIX": prefix, **variables}
    subprocess.run(["make", "--silent", goal, *(f"{name}={value}" for name, value in settings.items())], cwd=ROOT,
                   env=environment, check=True)


class ProgramTest(unittest.TestCase):
    """Runs programs in a scratch folder, where the database is db.saint."""

    maxDiff = None

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory())).resolve()
        self.db = self.folder / "db.saint"

    def call(self, program, *arguments, status=0, stdin="", **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        done = subprocess.run(command(program, *arguments), input=stdin, encoding="utf-8", cwd=self.folder,
                              timeout=PATIENCE_SECONDS, **options)
        self.assertEqual(done.returncode, status, f"{done.args}\n{done.stderr}")
        return done

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    def build(self, *arguments, **options):
        return self.call("sim-build", self.db, *arguments, **options)

    def admin(self, name, *arguments, **options):
        return self.call("saint-admin", name, self.db, *arguments, **options)

    def update(self, text, *arguments, **options):
        return self.call("saint-update", self.db, PREFIX + text, *arguments, **options)

    def query(self, text, *arguments, **options):
        return self.call("saint-query", self.db, PREFIX + text, *arguments, **options)

    def rows(self, text, *arguments):
        return sorted(self.query(text, *arguments).stdout.splitlines()[1:])

    def info(self):
        return json.loads(self.admin("info", "--json").stdout)

    def dump(self):
        return sorted(self.admin("dump").stdout.splitlines())

    def files(self):
        return sorted(path.name for path in self.folder.iterdir())


class Terminal:
    """A program on a pseudo-terminal of its own."""

    def __init__(self, arguments, **environment):
        self.master, slave = pty.openpty()
        termios.tcsetwinsize(slave, (50, 1000))
        self.process = subprocess.Popen(arguments, stdin=slave, stdout=slave, stderr=slave, start_new_session=True,
                                        preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
                                        env={**os.environ, "TERM": "xterm", **environment})
        os.close(slave)
        self.unread = b""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        os.close(self.master)

    def type(self, text):
        os.write(self.master, text.encode())

    def read_more(self, deadline):
        if not select.select([self.master], [], [], max(0, deadline - time.monotonic()))[0]:
            return False
        try:
            self.unread += os.read(self.master, 1 << 16)
        except OSError:  # the program has ended
            return False
        return True

    def expect(self, pattern):
        """Returns what the program wrote, up to the end of the next match."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (match := re.search(pattern.encode(), self.unread)):
            if not self.read_more(deadline):
                raise AssertionError(f"no {pattern!r} in {self.unread!r}")
        text, self.unread = self.unread[:match.end()], self.unread[match.end():]
        return text.decode()

    def finish(self):
        """Returns the exit status and the rest of the output."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while self.read_more(deadline):
            pass
        return self.process.wait(PATIENCE_SECONDS), self.unread.decode()


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        if time.monotonic() > deadline:
            raise AssertionError("the awaited state never came")
        time.sleep(0.01)


def cpu_ticks(process):
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    return int(fields[11]) + int(fields[12])


def wait_until_busy(process):
    """Waits until `process` has worked for a further 0.3 s, which takes it past its start-up."""
    start = cpu_ticks(process)
    wait_until(lambda: process.poll() is not None or cpu_ticks(process) > start + 30)
