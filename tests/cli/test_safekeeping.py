"""Slips of the user and of the machine that must cost no data."""
import resource
import sqlite3
import subprocess
from contextlib import closing

from programs import PATIENCE_SECONDS, ProgramTest, command


def triples(count):
    return "".join(f"<x:s{i}> <x:p> <x:o{i % 7}> .\n" for i in range(count))


class SafekeepingTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.build(self.write("a.nt", triples(300)))

    def generation(self, path):
        with closing(sqlite3.connect(self.folder / path)) as database:
            return database.execute("SELECT generation FROM state").fetchone()

    def test_copies_that_go_their_own_ways_get_different_generations(self):
        self.call("saint-admin", "backup", self.db, "copy")
        self.update("INSERT DATA { <x:a> <x:q> 1 }")
        self.call("saint-update", "copy", "INSERT DATA { <x:a> <x:q> 2 }")
        self.assertNotEqual(self.generation(self.db), self.generation("copy"))

    def test_a_writer_leaves_an_idle_reader_an_empty_log(self):
        with closing(sqlite3.connect(self.folder / self.db)) as reader:
            reader.execute("SELECT * FROM state").fetchall()
            self.update("INSERT DATA { <x:a> <x:q> 1 }")
            self.assertEqual((self.folder / f"{self.db}-wal").stat().st_size, 0)

    def test_load_silent_does_not_hide_a_full_disk(self):
        self.write("large.nt", triples(300000))
        request = f"CLEAR DEFAULT ; LOAD SILENT <{(self.folder / 'large.nt').as_uri()}>"
        self.update(request, "--memory", "16M", status=1,
                    preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (600000, 600000)))
        self.assertEqual(self.info()["triples"], 300)

    def test_a_rebuild_on_several_threads_names_the_damage_and_changes_nothing(self):
        self.build(self.write("large.nt", triples(60000)))
        sound = self.db.read_bytes()
        refusals = 0
        for place in range(len(sound) // 40, len(sound), len(sound) // 20):
            damaged = sound[:place] + bytes([sound[place] ^ 0xFF]) + sound[place + 1:]
            self.db.write_bytes(damaged)
            done = subprocess.run(command("saint-admin", "reindex", self.db, "--threads", "4"), capture_output=True,
                                  text=True, timeout=PATIENCE_SECONDS)
            if done.returncode == 0:
                self.assertEqual(self.info()["triples"], 60000)
                continue
            refusals += 1
            self.assertIn("is damaged", done.stderr)
            self.assertEqual(self.db.read_bytes(), damaged)
        self.assertGreater(refusals, 10)

    def test_rejects_replace_neither_a_file_of_an_input_folder_nor_the_log(self):
        (self.folder / "inputs").mkdir()
        self.write("inputs/b.nt", triples(5))
        for rejects in ("inputs/b.nt", "inputs/new.nt", f"{self.db}-wal", f"{self.db}-shm", f"{self.db}-journal"):
            self.build("inputs", "--lenient", "--rejects", rejects, status=2)
        self.assertEqual((self.folder / "inputs/b.nt").read_text(), triples(5))

    def test_a_file_named_like_a_journal_is_kept(self):
        self.write("lab-journal", triples(5))
        self.assertIn("lab-journal", self.call("sim-build", "lab", "lab-journal", status=1).stderr)
        self.assertEqual((self.folder / "lab-journal").read_text(), triples(5))

    def test_a_link_to_nothing_is_named_as_such(self):
        (self.folder / "link").symlink_to("missing")
        self.assertIn("link to a missing file", self.call("sim-build", "link", "a.nt", status=1).stderr)

    def test_an_append_that_repeats_the_index_options_is_a_small_write(self):
        self.admin("reindex", "--depth", "1")
        self.build(self.write("one.nt", "<x:a> <x:q> <x:b> .\n"), "--depth", "1")
        self.assertEqual(self.info()["inserted"], 1)
