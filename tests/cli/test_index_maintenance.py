"""A stale index must never hide an answer."""
import unittest

from programs import SHARED, ProgramTest

L12 = SHARED / "queries/lubm/L12.rq"
UB = "PREFIX ub: <http://swat.cse.lehigh.edu/onto/univ-bench.owl#> "


@unittest.skipUnless(SHARED.is_dir(), "../shared is missing")
class IndexMaintenance(ProgramTest):
    def assert_answer(self, expected):
        for strategy in ("none", "m1", "m2", "m3"):
            answer = self.call("saint-query", self.db, "-f", L12, "--strategy", strategy).stdout
            self.assertEqual(answer.splitlines()[1:], expected, strategy)

    def test_a_query_that_was_empty_by_structure_finds_an_inserted_answer(self):
        self.build(SHARED / "data/lubm.nt.zst")
        self.assert_answer([])
        row, = self.rows(UB + "SELECT ?x ?u ?d { ?x a ub:UndergraduateStudent ; ub:memberOf ?d ."
                              " ?d ub:subOrganizationOf ?u } LIMIT 1")
        student, university, _ = row.split("\t")
        degree = f"{{ {student} ub:undergraduateDegreeFrom {university} }}"

        self.update(UB + "INSERT DATA " + degree)
        self.assert_answer([row])
        self.admin("check")
        self.admin("reindex")
        self.assert_answer([row])
        self.update(UB + "DELETE DATA " + degree)
        self.assert_answer([])
