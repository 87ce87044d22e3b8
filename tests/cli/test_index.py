"""The structural index as its users meet it: its options, its refusals and the reports on it."""
import random
import re
import unittest
from collections import Counter

from programs import DEMO, SHARED, ProgramTest

SCHOOL = """@prefix : <http://example.org/> .
:ann a :Student ; :advisor :zoe ; :age 20 .
:bob a :Student ; :advisor :zoe ; :age 21 .
:cat a :Student ; :advisor :zoe ; :age 22 .
:zoe a :Professor ; :name "Zoe \\"Z\\"" .
:g { :ann :advisor :zoe }
"""


def chains(*lengths):
    return "".join(f"<urn:n{length}.{step}> <urn:p{length}.{step}> <urn:n{length}.{step + 1}> .\n"
                   for length in lengths for step in range(length))


class Options(ProgramTest):
    def choices(self):
        info = self.info()
        return info["labels"], info["depth"], info["max_blocks"], info["exact"]

    def test_the_default_has_class_labels_and_a_budget_and_says_so(self):
        self.assertIn("labels class, depth 1, a budget of 1,024 blocks", self.build(DEMO).stderr)
        self.assertEqual(self.choices(), ("class", 1, 1024, False))

    def test_a_depth_alone_gives_the_exact_index_without_labels(self):
        self.build(DEMO, "--depth", 2)
        self.assertEqual(self.choices(), ("none", 2, None, True))

    def test_full_depth_gives_each_place_in_each_chain_a_block(self):
        self.build(self.write("chains.nt", chains(3, 4, 70)), "--depth", "full")
        self.assertEqual((self.info()["blocks"], self.info()["depth"]), (77, "full"))

    def test_a_budget_that_the_exact_index_fits_changes_nothing(self):
        self.build(self.write("chains.nt", chains(3, 4)), "--depth", "full", "--labels", "none", "--max-blocks", 7)
        self.assertEqual((self.info()["blocks"], self.info()["exact"]), (7, True))

    def test_an_exact_index_that_is_too_large_is_refused_and_a_budget_gets_past_that(self):
        data = self.write("chains.nt", chains(50001))
        refusal = self.build(data, "--depth", 1, "--labels", "predicate", status=1).stderr
        self.assertIn("--max-blocks", refusal)
        self.assertEqual(self.files(), ["chains.nt"])
        self.build(data, "--depth", 1, "--labels", "predicate", "--max-blocks", 10)
        self.assertLessEqual(self.info()["blocks"], 10)
        self.admin("check")

    def test_the_default_index_stays_small_on_data_with_no_structure(self):
        chance = random.Random(1)
        self.build(self.write("noise.nt", "".join(
            f"<urn:n{chance.randrange(20000)}> <urn:p{chance.randrange(900)}> <urn:n{chance.randrange(20000)}> .\n"
            for _ in range(200000))))
        self.assertLess(self.info()["index_bytes"], 300000)
        self.admin("check")

    def test_writes_show_as_drift_until_a_reindex(self):
        self.build(self.write("school.trig", SCHOOL), "--depth", 1)
        self.update("INSERT DATA { :dan :advisor :zoe . :dan :age 9 } ; DELETE DATA { :cat :age 22 }")
        info = self.info()
        self.assertEqual((info["inserted"], info["deleted"], info["exact"]), (2, 1, False))
        self.assertAlmostEqual(info["drift"], 3 / 11, places=5)
        self.assertIn("27.27%", self.admin("info").stdout)
        self.admin("check")
        self.admin("reindex")
        self.assertEqual((self.info()["drift"], self.choices()), (0, ("none", 1, None, True)))


class Reports(ProgramTest):
    def setUp(self):
        super().setUp()
        self.build(self.write("school.trig", SCHOOL))

    def test_info_counts_statements_and_describes_the_largest_blocks(self):
        info = self.info()
        self.assertEqual([info[key] for key in ("triples", "distinct_triples", "graphs", "blocks")], [12, 11, 1, 5])
        self.assertEqual(info["bytes"], self.db.stat().st_size)
        text = self.admin("info").stdout
        for words in ("Student -[advisor]-> Professor", "Student -[type]-> Student", "Student -[age]-> literals"):
            self.assertIn(words, text)

    def test_a_dump_with_blocks_has_each_triple_once(self):
        lines = self.admin("dump", "--blocks").stdout.splitlines()
        self.assertEqual(sorted(Counter(line.split()[0] for line in lines).values()), [1, 1, 3, 3, 3])
        self.assertIn(r'<http://example.org/zoe> <http://example.org/name> "Zoe \"Z\""',
                      [line.split(" ", 1)[1] for line in lines])

    def test_graphviz_leads_from_objects_to_subjects(self):
        text = self.admin("info", "--graphviz").stdout
        block = {predicate: name for name, predicate in re.findall(r"(b\d+) \[label=.*p: (\w+)", text)}
        self.assertIn(f'{block["advisor"]} -> {block["name"]} [label="o=s"]', text)
        self.assertNotIn(f'{block["age"]} -> {block["name"]}', text)

    def test_an_empty_database_has_every_report(self):
        self.db.unlink()
        self.build("/dev/null", "--format", "ntriples")
        self.assertEqual([self.info()[key] for key in ("triples", "blocks", "edges", "largest_blocks")], [0, 0, 0, []])
        self.assertRegex(self.admin("info").stdout, r"triples +0\n")
        self.assertNotIn("->", self.admin("info", "--graphviz").stdout)
        self.assertEqual(self.admin("dump", "--blocks").stdout, "")


@unittest.skipUnless(SHARED.is_dir(), "../shared is missing")
class RealData(ProgramTest):
    """The counts that an independent implementation gave. test_workloads.py has those of its own data."""

    def test_exact_block_counts(self):
        counts = {"southampton.nt": {1: 9}, "nomisma.nt": {1: 18, 2: 424}, "vocabularies.nq": {1: 377, 2: 11952},
                  "lubm.nt": {1: 6, 3: 132}, "gutenberg.nt": {2: 13}}
        for name, by_depth in counts.items():
            for depth, n_blocks in by_depth.items():
                with self.subTest(name, depth=depth):
                    self.db.unlink(missing_ok=True)
                    self.build(SHARED / f"data/{name}.zst", "--depth", depth)
                    self.assertEqual(self.info()["blocks"], n_blocks)


if __name__ == "__main__":
    unittest.main()
