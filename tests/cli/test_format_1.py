"""Every build must open and answer from tests/fixtures/format-1.saint, which the first release wrote.

That file must never be replaced. A later format gets a file and a test of its own. For the record, it came from
    python3 tests/cli/test_format_1.py tests/fixtures/format-1.saint
"""
import re
import shutil
import subprocess
import sys

from programs import ROOT, ProgramTest, command

E = "http://example.org/"
XSD = "http://www.w3.org/2001/XMLSchema#"
N_BOOKS, N_AUTHORS = 600, 40  # enough for several runs, dictionary chunks and buckets
ODD_LITERALS = [f'"{text}"^^<{XSD}{kind}>' for text, kind in (
    ("-7", "integer"), ("01", "integer"), ("123456789012345678901234567890", "integer"), ("2.5", "decimal"),
    ("1.5E0", "double"), ("true", "boolean"), ("2024-02-29", "date"), ("2024-02-29T12:00:00Z", "dateTime"),
    ("ill-typed", "integer"))] + ['""', '"Æsop’s café"@en-gb', r'"two\nlines"', f'"x"^^<{E}type>']


def loaded():
    """The statements of the bulk load, as N-Quads without the final dot."""
    for i in range(N_BOOKS):
        book = f"<{E}book{i}>"
        yield f"{book} <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <{E}Book>"
        yield f'{book} <{E}title> "Volume number{i}"@en'
        yield f'{book} <{E}pages> "{i}"^^<{XSD}integer>'
        yield f"{book} <{E}author> <{E}author{i % N_AUTHORS}>"
    for i in range(N_AUTHORS):
        yield f'<{E}author{i}> <{E}name> "Writer {i}"'
        yield f"<{E}author{i}> <{E}knows> <{E}author{i + 1}> <{E}graph{i % 2}>"
    yield from (f"<{E}odd> <{E}value> {literal}" for literal in ODD_LITERALS)
    yield f"_:b <{E}about> <{E}book1>"


# A small write follows the load, so that the file also holds late terms and a drifted index.
DELETED = f"<{E}book0> <{E}author> <{E}author0>"
INSERTED = [f"<{E}late> <{E}author> <{E}author1>", f'<{E}late> <{E}title> "An afterword"']


def write_fixture(path):
    def run(*arguments, text=""):
        subprocess.run(command(*arguments), input=text.encode(), check=True)
    run("sim-build", path, "-", "--format", "nquads", text="".join(f"{line} .\n" for line in loaded()))
    run("saint-admin", "text-index", path)
    run("saint-admin", "vectors", path)
    run("saint-admin", "paths", path, "add", "author-name", f"{E}author", f"{E}name")
    run("saint-update", path,
        f"DELETE DATA {{ {DELETED} }} ; INSERT DATA {{ {' . '.join(INSERTED)} }} ; CREATE GRAPH <{E}empty>")


class Format1(ProgramTest):
    def setUp(self):
        super().setUp()
        shutil.copy(ROOT / "tests/fixtures/format-1.saint", self.db)

    def test_it_is_sound_and_holds_its_statements(self):
        self.admin("check")
        self.assertEqual({re.sub(r"^_:\S+", "_:b", line.removesuffix(" .")) for line in self.dump()},
                         {*loaded(), *INSERTED} - {DELETED})
        self.assertEqual(self.rows("SELECT ?g { GRAPH ?g {} }"), [f"<{E}empty>", f"<{E}graph0>", f"<{E}graph1>"])

    def test_its_terms_are_found(self):
        for literal in ODD_LITERALS:
            self.assertIn(f"<{E}odd>", self.rows(f"SELECT ?s {{ ?s :value {literal} }}"), literal)

    def test_it_answers_under_every_strategy(self):
        text = 'SELECT ?b { ?b a :Book ; :pages ?n ; :author [ :name "Writer 0" ] FILTER (?n < 100) }'
        for strategy in ("none", "m1", "m2", "m3"):
            self.assertEqual(self.rows(text, "--strategy", strategy), [f"<{E}book40>", f"<{E}book80>"])

    def test_its_optional_indexes_answer(self):
        for word, book in (("NUMBER599", "book599"), ("afterw*", "late")):
            self.assertEqual(self.rows(f'SELECT ?b {{ ?b :title ?t . ?t <urn:saint:matches> "{word}" }}'),
                             [f"<{E}{book}>"])
        walks = "SELECT * { ?book :author/:name ?name }"
        self.assertIn("author-name", self.query(walks, "--explain").stdout)
        self.assertEqual(len(self.rows(walks)), N_BOOKS)
        self.assertEqual(self.rows(walks), self.rows(walks, "--skip-index", "paths,vectors"))
        self.assertTrue(self.info()["vectors"])

    def test_it_takes_changes(self):
        self.update('INSERT DATA { :later :author :author2 ; :title "A sequel" }')
        self.admin("check")
        self.admin("reindex")
        self.assertEqual(self.rows("SELECT ?n { :later :author/:name ?n }"), ['"Writer 2"'])


if __name__ == "__main__":
    write_fixture(sys.argv[1])
