"""The benchmark's handling of peers that fail, hang or answer wrongly. Nothing here depends on a time."""
import contextlib
import io
import sys
import unittest

from programs import BIN, ROOT, ProgramTest

sys.path.insert(0, str(ROOT))
from eval import answers, processes, programs, timing  # noqa: E402 (needs the path above)
from eval.bench import __main__ as bench, context, report, saint, store  # noqa: E402


class Peer(store.ProgramStore):
    """Answers each query with the shell command of its name."""
    name = "RDF-3X"
    settings = "A stand-in."
    scripts = {"right": r"printf 's\nx:a\n'", "other": r"printf 's\nx:z\n'", "short": "echo s",
               "broken": "echo no such function >&2; exit 3", "stuck": "sleep 600"}

    def load(self, triples, limit):
        return processes.Usage(1.0, 1)

    def size(self):
        return 1

    def command(self, query):
        return ["sh", "-c", self.scripts[query.stem]]

    def answer(self, query, time_limit):
        limit = 0.01 if query.stem == "stuck" else time_limit
        return answers.answer_of_csv(processes.output_of(self.command(query), limit=limit))

    def warm(self, query, effort):
        return timing.Sample([1e-9])


class PeerThatCannotLoad(Peer):
    name = "Jena"

    def load(self, triples, limit):
        raise processes.Failure("out of heap")


class InterruptedPeer(Peer):
    def answer(self, query, time_limit):
        raise KeyboardInterrupt


class Benchmark(ProgramTest):
    def run_with(self, peers, workloads=("tiny",)):
        """Gives whether all parts ended, and the saved report."""
        self.write("tiny.nt", "<x:a> <x:b> <x:c> .\n")
        for name in Peer.scripts:
            self.write(f"tiny/{name}.rq", "SELECT ?s { ?s ?p ?o }")
        setting = context.Context(
            saint=saint.Saint(self.folder, programs.Programs(BIN)), peers=[peer(self.folder) for peer in peers],
            effort=timing.Effort(1, 0.001, 120), is_quick=True, load_limit=120, scratch=self.folder,
            data_folder=self.folder, query_folder=self.folder, workloads=list(workloads), millions=[])
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            all_ended = bench.run_parts(["workloads"], setting, report.Report(self.folder, setting))
        return all_ended, (self.folder / "report.md").read_text()

    def test_each_fault_of_a_peer_is_reported_and_only_its_right_answers_are_timed(self):
        all_ended, page = self.run_with([Peer, PeerThatCannotLoad])
        self.assertTrue(all_ended)
        for row in ["| Jena | load | out of heap |", "| RDF-3X | other | wrong answer: as many rows, but other terms |",
                    "| RDF-3X | short | wrong answer: 0 rows in place of 1 |", "| RDF-3X | stuck | no end within",
                    "| RDF-3X | broken | sh ended with status 3: no such function |"]:
            self.assertIn(row, page)
        timed = {line.split(",")[1] for line in (self.folder / "timings.csv").read_text().splitlines()
                 if ",RDF-3X," in line}
        self.assertEqual(timed, {"load", "right"})
        self.assertRegex(page, r"Any single query to the best peer, warm.*tiny right, warm, RDF-3X.*missed")

    def test_an_interrupted_run_keeps_what_it_has_measured(self):
        all_ended, page = self.run_with([InterruptedPeer])
        self.assertFalse(all_ended)
        self.assertIn("**interrupted**", page)
        self.assertIn("### tiny: ms, one run among many in one process", page)

    def test_a_part_that_fails_says_why(self):
        all_ended, page = self.run_with([], ["absent"])
        self.assertFalse(all_ended)
        self.assertIn("**stopped early**: found no absent.nt", page)


if __name__ == "__main__":
    unittest.main()
