"""Runs the `sh` blocks of README.md and docs/ against an installation, each page in a scratch folder of its own.

Commands that build, install or measure stand in blocks of another kind; .ci/run covers the first two.
"""
import os
import re
import shutil
import socket
import subprocess
import tempfile
import unittest
from pathlib import Path

from programs import PATIENCE_SECONDS, ROOT, install

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

# A reader would start the server in another terminal. Here it runs in the background, on a port that is free.
PRELUDE = """
set -euo pipefail
server=
stop_server() { if [[ $server ]]; then kill "$server"; wait "$server"; fi; }
trap stop_server EXIT
saint-serve() {
    stop_server
    "$(type -P saint-serve)" "$@" --port "$PORT" &
    server=$!
    until (: <>"/dev/tcp/127.0.0.1/$PORT") 2>/dev/null; do kill -0 "$server"; sleep 0.05; done
}
set -x
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Manual(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.prefix = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        install(cls.prefix, LDCONFIG="true")
        cls.documents = cls.prefix / "share/doc/saint-db"

    def run_page(self, commands):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        for name in ("datasets", "examples"):
            shutil.copytree(ROOT / name, folder / name)
        port = free_port()
        commands = re.sub(r"\b(localhost|127\.0\.0\.1):\d+", rf"\1:{port}", commands)
        commands = re.sub(r"(?m)^(saint-serve .*) &$", r"\1", commands)
        environment = {**os.environ, "PORT": str(port), "PATH": f"{self.prefix}/bin:{os.environ['PATH']}",
                       "PKG_CONFIG_PATH": f"{self.prefix}/lib/pkgconfig", "LD_LIBRARY_PATH": f"{self.prefix}/lib"}
        done = subprocess.run(["bash", "-c", PRELUDE + commands], cwd=folder, env=environment, text=True,
                              stdin=subprocess.DEVNULL, capture_output=True, timeout=PATIENCE_SECONDS)
        self.assertEqual(done.returncode, 0, done.stderr[-2000:])

    def test_the_commands_of_every_page_succeed(self):
        scripts = {page.name: "".join(re.findall(r"(?ms)^```sh\n(.*?)^```", page.read_text())) for page in PAGES}
        self.assertIn("sim-build", scripts["README.md"])
        for name, commands in scripts.items():
            with self.subTest(name):
                self.run_page(commands)

    def test_every_link_leads_to_a_file_that_is_installed(self):
        pages = list(self.documents.rglob("*.md"))
        self.assertGreaterEqual(len(pages), len(PAGES))
        broken = [f"{page.name}: {target}" for page in pages
                  for target in re.findall(r"\]\((?!\w+:|#)([^)#]+)", page.read_text())
                  if not (page.parent / target).exists()]
        self.assertEqual(broken, [])
