"""The answers on real data, judged by ../shared/bin/check-answers."""
import re
import shlex
import struct
import subprocess
import sys
import unittest

from programs import SHARED, ProgramTest, command

STRATEGIES = ("none", "m1", "m2", "m3")


def round_floats(tsv):
    """The store that made southampton's expected answers rewrites each xsd:float in its shortest 32-bit spelling.

    SAINT-DB keeps literals as written, so its answers get the same rewriting before they are compared.
    """
    def shortest(match):
        bits = struct.pack("f", float(match[0]))
        spellings = (f"{struct.unpack('f', bits)[0]:.{digits}g}" for digits in range(1, 10))
        return next(text for text in spellings if struct.pack("f", float(text)) == bits)
    return re.sub(r'(?<=")[^"]*(?="\^\^<http://www.w3.org/2001/XMLSchema#float>)', shortest, tsv)


@unittest.skipUnless(SHARED.is_dir(), "../shared is missing")
class Workloads(ProgramTest):
    def load(self, name, *index):
        self.db.unlink(missing_ok=True)
        self.build(SHARED / f"data/{name}.nt.zst", *index)

    def check(self, name, *strategies):
        for strategy in strategies:
            line = shlex.join(command("saint-query", self.db, "--format", "tsv", "--strategy", strategy)) + " -f {}"
            if name == "southampton":
                line += " | " + shlex.join([sys.executable, __file__])
            done = subprocess.run([sys.executable, SHARED / "bin/check-answers", name, line], text=True,
                                  stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
            with self.subTest(strategy):
                self.assertEqual(done.returncode, 0, done.stdout)

    def check_exact_index(self, name, depth, n_blocks, strategies):
        self.load(name, "--labels", "none", "--depth", depth)
        self.assertEqual(self.info()["blocks"], n_blocks)
        self.check(name, *strategies)

    def test_southampton_with_the_exact_index(self):
        self.check_exact_index("southampton", 2, 49, STRATEGIES)

    def test_lubm_with_the_exact_index(self):
        self.check_exact_index("lubm", 2, 27, STRATEGIES)

    def test_chain_with_the_exact_index(self):
        self.check_exact_index("chain", "full", 1272, STRATEGIES)

    def test_watdiv_with_the_exact_index(self):
        self.check_exact_index("watdiv", 1, 44, ("none", "m3"))

    def test_the_default_index(self):
        for name in ("southampton", "lubm", "watdiv"):
            with self.subTest(name):
                self.load(name)
                self.check(name, "m3")

    def test_gutenberg_without_and_with_the_optional_indexes(self):
        self.load("gutenberg")
        self.check("gutenberg", "none", "m3")
        self.admin("text-index")
        self.admin("vectors")
        for suggestion in self.admin("paths", "suggest", SHARED / "queries/gutenberg").stdout.splitlines()[:5]:
            self.call(*shlex.split(suggestion, comments=True))
        self.assertNotEqual(self.admin("paths").stdout, "")
        self.check("gutenberg", "m3")
        self.admin("check")


if __name__ == "__main__":
    sys.stdout.write(round_floats(sys.stdin.read()))
