"""The evaluation and the report: their arithmetic, and one run on little data."""
import math
import os
import re
import subprocess
import sys
import unittest

from programs import BIN, ROOT, ProgramTest

sys.path.insert(0, str(ROOT))
from eval import answers, processes, programs, results, tables, targets, timing, variants, verdicts  # noqa: E402


class Arithmetic(unittest.TestCase):
    def test_answers_are_equal_as_multisets_of_rows(self):
        digest = answers.answer_of_tsv
        self.assertEqual(digest(b"?a\n1\n_:b1\n"), digest(b"?a\n_:b2\n1\n"))
        self.assertNotEqual(digest(b"?a\n1\n1\n2\n"), digest(b"?a\n1\n2\n2\n"))
        self.assertNotEqual(digest(b'?a\n"_:b1"\n'), digest(b'?a\n"_:b2"\n'))

    def test_a_query_that_reads_nothing_does_not_inflate_a_mean(self):
        self.assertAlmostEqual(tables.geometric_mean([2, 8, tables.ratio(5, 0)]), 4)
        self.assertTrue(math.isnan(tables.geometric_mean([])))

    def test_a_target_is_judged_by_its_worst_case(self):
        self.assertEqual(verdicts.at_least("Speed", [(3.0, "a"), (1.5, "b")], 2, "×"),
                         verdicts.Target("Speed: at least 2×", "1.5× (b)", "missed"))
        self.assertEqual(verdicts.at_most("Pages", [(3, "a"), (1, "b")], 3).verdict, "met")
        self.assertEqual({target.verdict for target in targets.all_targets(results.Results())}, {"not measured"})


class Evaluation(ProgramTest):
    def module(self, *arguments):
        done = subprocess.run([sys.executable, "-m", *map(str, arguments)], cwd=ROOT, capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout

    def test_a_slow_spell_does_not_change_a_ratio(self):
        self.assertEqual(variants.steady_times({0: [1, 1, 2], 3: [3, 6, 6]}), {0: 1, 3: 3})

    def test_different_answers_stop_a_comparison(self):
        self.build(self.write("data.nt", "<x:a> <x:b> <x:c> .\n"))
        ways = [variants.Variant(self.db, self.write(f"{part}.rq", f"SELECT (?{part} AS ?x) {{ ?s ?p ?o }}"))
                for part in "so"]
        with self.assertRaisesRegex(processes.Failure, "answers differ"):
            variants.compare(programs.Programs(BIN), ways, timing.Effort(1, 0, 60))

    @unittest.skipIf(os.environ.get("SAINT_SANITIZE"), "not applicable: it tests the Python code")
    def test_a_quick_run_fills_every_table_and_the_report(self):
        # More queries would only make the test slow.
        for workload, query in [("chain", "C50"), ("lubm", "U10"), ("lubm", "U12")]:
            self.write(f"{workload}/{query}.rq", (ROOT / f"datasets/queries/{workload}/{query}.rq").read_text())
        printed = self.module("eval", "--quick", "--build", BIN.parent, "--results", self.folder / "results",
                              "--queries", self.folder)
        self.assertRegex(printed, r"(?m)^met +LUBM, page reads for an answer that is empty")
        measured = results.Results.read(self.folder / "results")
        self.assertTrue(all(vars(measured).values()))
        self.assertEqual([run.rows for run in measured.queries if run.query == "C50"], [10] * 8)

        self.module("paper", self.folder / "results", self.folder / "report")
        report = (self.folder / "report/report.md").read_text()
        self.assertIn("We find 1,272;", report)
        for picture in re.findall(r"\((\w+\.png)\)", report):
            self.assertGreater((self.folder / "report" / picture).stat().st_size, 0)


if __name__ == "__main__":
    unittest.main()
