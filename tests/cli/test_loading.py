"""Large loads: the shared data sets, the memory budget, temporary files and rival writers."""
import os
import resource
import subprocess
import unittest
import zlib

from programs import PATIENCE_SECONDS, SHARED, ProgramTest, command

SANITIZED = bool(os.environ.get("SAINT_SANITIZE"))
MEBIBYTE = 1 << 20
DISTINCT_STATEMENTS = {
    "chain.nt.zst": 1272000,
    "gutenberg.nt.zst": 2563699,
    "lubm.nt.zst": 1953578,
    "nomisma.nt.zst": 757266,
    "southampton.nt.zst": 6049,
    "vocabularies.nq.zst": 195350,
    "watdiv.nt.zst": 2180637,
}


def statements(count, name="s"):
    return "".join(f'<http://example.org/{name}{i // 3}> <http://example.org/p{i % 7}> "the text of number {i}" .\n'
                   for i in range(count))


class Loading(ProgramTest):
    def start(self, program, *arguments, **options):
        return self.enterContext(subprocess.Popen(command(program, *arguments), cwd=self.folder, **options))

    def digest_of_dump(self, db, copy=None):
        """Returns the number of lines and a checksum, and passes the dump on to `copy`."""
        dump = self.start("saint-admin", "dump", db, stdout=subprocess.PIPE)
        lines = checksum = 0
        while chunk := dump.stdout.read(MEBIBYTE):
            lines, checksum = lines + chunk.count(b"\n"), zlib.crc32(chunk, checksum)
            if copy:
                copy.write(chunk)
        self.assertEqual(dump.wait(PATIENCE_SECONDS), 0)
        return lines, checksum

    @unittest.skipUnless((SHARED / "data").is_dir(), "../shared/data is absent")
    def test_every_shared_data_set_survives_dump_and_reload(self):
        self.assertEqual(sorted(path.name for path in (SHARED / "data").iterdir()), sorted(DISTINCT_STATEMENTS))
        for name, count in DISTINCT_STATEMENTS.items():
            if SANITIZED and count > 200000:
                continue
            with self.subTest(name):
                self.build(SHARED / "data" / name)
                reload = self.start("sim-build", "--quiet", "copy.saint", "-", "--format", "nquads",
                                    stdin=subprocess.PIPE)
                with reload.stdin:
                    original = self.digest_of_dump(self.db, reload.stdin)
                self.assertEqual(reload.wait(PATIENCE_SECONDS), 0)
                self.assertEqual(original[0], count)
                self.assertEqual(self.digest_of_dump("copy.saint"), original)
            for path in self.folder.iterdir():
                path.unlink()

    def assert_keeps_to(self, mebibytes, program, *arguments):
        # A child's peak starts from that of its parent, so a small program has to stand between.
        done = subprocess.run(["/usr/bin/time", "--format=%M", *command(program, *arguments), f"--memory={mebibytes}M"],
                              cwd=self.folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
        self.assertLess(int(done.stderr) * 1024, mebibytes * MEBIBYTE * 5 // 4)

    @unittest.skipIf(SANITIZED, "not applicable: the sanitizers take memory of their own")
    def test_a_dump_of_long_literals_keeps_to_its_budget(self):
        self.build(self.write("data.nt", "".join(f'<x:s> <x:p> "{i}{"x" * MEBIBYTE}" .\n' for i in range(64))))
        self.assert_keeps_to(32, "saint-admin", "dump", self.db)

    @unittest.skipIf(SANITIZED, "not applicable: the sanitizers take memory of their own")
    def test_a_load_keeps_to_its_budget_and_leaves_one_file(self):
        count = 1500000
        self.write("data.nt", statements(count))
        self.assert_keeps_to(32, "sim-build", self.db, "data.nt", "--quiet")
        self.assertEqual(self.files(), ["data.nt", "db.saint"])
        self.assertEqual(self.info()["triples"], count)

    def test_a_full_disk_at_any_point_changes_nothing(self):
        self.build(self.write("first.nt", statements(10, "first")))
        before = self.dump()
        self.write("data.nt", statements(150000))
        for size in (MEBIBYTE // 4, MEBIBYTE):
            for memory, culprit in (("8M", "temporary file"), ("1G", "db.saint")):
                with self.subTest(size=size, memory=memory):
                    done = self.build("data.nt", "--memory", memory, status=1,
                                      preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)))
                    self.assertIn(culprit, done.stderr)
                    self.assertEqual(self.dump(), before)
                    self.assertEqual(self.files(), ["data.nt", "db.saint", "first.nt"])

    def test_an_impossible_budget_is_refused(self):
        done = self.build(self.write("data.nt", statements(1000)), "--memory", "10K", status=1)
        self.assertIn("raise it with --memory", done.stderr)
        self.assertEqual(self.files(), ["data.nt"])

    def test_processes_that_create_one_file_at_once_lose_nothing(self):
        count, names = 2000, "abcd"
        files = [self.write(f"{name}.nt", statements(count, name)) for name in names]
        for _ in range(3):
            rivals = [self.start("sim-build", "--quiet", "--wait", PATIENCE_SECONDS, self.db, file) for file in files]
            self.assertEqual([rival.wait(PATIENCE_SECONDS) for rival in rivals], [0] * len(names))
            self.assertEqual(self.info()["triples"], count * len(names))
            self.admin("check")
            self.db.unlink()
            self.assertEqual(self.files(), [file.name for file in files])


if __name__ == "__main__":
    unittest.main()
