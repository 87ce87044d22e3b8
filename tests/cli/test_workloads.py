"""The answers on real data, judged by ../shared/bin/check-answers."""
import shlex
import subprocess
import sys
import unittest

from programs import SHARED, ProgramTest, command

STRATEGIES = ("none", "m1", "m2", "m3")


@unittest.skipUnless(SHARED.is_dir(), "../shared is missing")
class Workloads(ProgramTest):
    def load(self, name, *index):
        self.db.unlink(missing_ok=True)
        self.build(SHARED / f"data/{name}.nt.zst", *index)

    def check(self, name, *strategies):
        for strategy in strategies:
            line = shlex.join(command("saint-query", self.db, "--format", "tsv", "--strategy", strategy)) + " -f {}"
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

    def test_every_workload_with_the_default_index(self):
        for name in ("southampton", "lubm", "chain", "watdiv"):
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
