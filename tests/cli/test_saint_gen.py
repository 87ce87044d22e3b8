"""saint-gen: the shape of its data, and its command line."""
import collections
import os
import subprocess
import unittest
from pathlib import Path

PROGRAM = Path(os.environ.get("SAINT_BIN", "build/bin")) / "saint-gen"


def run(*arguments, stdout=subprocess.PIPE):
    return subprocess.run([PROGRAM, *arguments], stdout=stdout, stderr=subprocess.PIPE, text=True, timeout=60)


def triples(*arguments):
    return [tuple(line.split()[:3]) for line in run(*arguments).stdout.splitlines()]


def local_name(iri):
    return iri.rpartition("#")[2].rstrip(">")


class Chain(unittest.TestCase):
    def test_each_length_comes_in_separate_copies(self):
        data = triples("chain", "--min-length", "2", "--max-length", "5", "--copies", "3")
        successor = {subject: object_ for subject, _, object_ in data}
        lengths = collections.Counter()
        for node in successor.keys() - successor.values():
            length = 0
            while node in successor:
                node, length = successor[node], length + 1
            lengths[length] += 1
        self.assertEqual(lengths, {2: 3, 3: 3, 4: 3, 5: 3})
        self.assertEqual(len({predicate for _, predicate, _ in data}), len(data))

    def test_the_lengths_are_3_to_50_by_default(self):
        self.assertEqual(len(triples("chain", "--copies", "1")), sum(range(3, 51)))


class Lubm(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.data = triples("lubm", "--universities", "1", "--seed", "7")
        cls.objects = collections.defaultdict(list)
        cls.members = collections.defaultdict(set)
        for subject, predicate, object_ in cls.data:
            cls.objects[subject, local_name(predicate)].append(object_)
            if local_name(predicate) == "type":
                cls.members[local_name(object_)].add(subject)

    def count_in(self, department, class_name):
        return sum(member.startswith(department[:-1] + "/") for member in self.members[class_name])

    def test_no_triple_is_written_twice(self):
        self.assertEqual(len(set(self.data)), len(self.data))

    def test_everything_that_is_linked_to_has_a_type(self):
        linked = {object_ for _, _, object_ in self.data if object_.startswith("<http://www.")}
        self.assertEqual(linked - set().union(*self.members.values()), set())

    def test_departments_follow_the_profile(self):
        self.assertIn(len(self.members["Department"]), range(15, 26))
        staff = {"FullProfessor": (7, 10), "AssociateProfessor": (10, 14), "AssistantProfessor": (8, 11),
                 "Lecturer": (5, 7)}
        for department in self.members["Department"]:
            faculty = sum(self.count_in(department, rank) for rank in staff)
            graduates = self.count_in(department, "GraduateStudent")
            ranges = staff | {
                "ResearchGroup": (10, 20), "Course": (faculty, 2 * faculty),
                "UndergraduateStudent": (8 * faculty, 14 * faculty), "GraduateStudent": (3 * faculty, 4 * faculty),
                "TeachingAssistant": (graduates // 5, graduates // 4),
                "ResearchAssistant": (graduates // 4, graduates // 3)}
            for class_name, (least, most) in ranges.items():
                self.assertIn(self.count_in(department, class_name), range(least, most + 1), class_name)

    def test_people_follow_the_profile(self):
        for class_name, predicate, counts in [
                ("UndergraduateStudent", "takesCourse", {2, 3, 4}), ("GraduateStudent", "takesCourse", {1, 2, 3}),
                ("UndergraduateStudent", "advisor", {0, 1}), ("GraduateStudent", "advisor", {1}),
                ("UndergraduateStudent", "undergraduateDegreeFrom", {0}), ("Lecturer", "teacherOf", {2, 3, 4}),
                ("FullProfessor", "headOf", {0, 1}), ("Lecturer", "researchInterest", {0})]:
            found = {len(self.objects[member, predicate]) for member in self.members[class_name]}
            self.assertEqual(found, counts, (class_name, predicate))

    def test_the_seed_decides_the_data_and_a_larger_set_starts_with_a_smaller(self):
        larger = triples("lubm", "--universities", "2", "--seed", "7")
        self.assertGreater(len(larger), len(self.data))
        self.assertTrue(larger[:len(self.data)] == self.data)
        self.assertFalse(triples("lubm", "--universities", "1", "--seed", "8") == self.data)


class CommandLine(unittest.TestCase):
    def test_wrong_usage_exits_with_2_and_writes_no_data(self):
        for arguments in [[], ["tree"], ["chain", "lubm"], ["lubm", "--universities", "0"], ["lubm", "--copies", "2"],
                          ["chain", "--universities", "1"], ["chain", "--min-length", "51"], ["lubm", "--seed", "x"]]:
            result = run(*arguments)
            self.assertEqual((result.returncode, result.stdout), (2, ""), arguments)
            self.assertIn("saint-gen: ", result.stderr)

    def test_a_full_disk_stops_a_huge_run_with_a_message(self):
        for arguments in [["lubm", "--universities", "1000000"], ["chain", "--max-length", "2000000000"]]:
            with open("/dev/full", "w") as full:
                result = run(*arguments, stdout=full)
            self.assertEqual(result.returncode, 1)
            self.assertIn("No space left", result.stderr)


if __name__ == "__main__":
    unittest.main()
