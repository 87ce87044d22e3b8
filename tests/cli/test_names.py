"""The names that scripts rely on, and that --help, the man pages, completion and the manual agree on them.

A released name stays for good, so the lists here may only grow.
"""
import json
import re
import subprocess

from programs import BIN, DEMO, ROOT, ProgramTest

OPTIONS = {
    "sim-build": "--graph --base --format --lenient --rejects --depth --labels --max-blocks --memory --threads --wait "
                 "-q --quiet",
    "saint-query": "-f --file --base --check --format --union-graph --explain --stats --repeat --strategy --skip-index "
                   "--timeout --memory --threads",
    "saint-update": "-f --file --base --check --strategy --timeout --memory --threads --wait --stats -q --quiet",
    "saint-admin": "--json --graphviz --blocks --drop --depth --labels --max-blocks --memory --threads --wait "
                   "-q --quiet",
    "saint-serve": "--port --host --writable --token-file --allow-load --cors --allow-host --union-graph --timeout "
                   "--memory --threads --max-body --max-queries --max-waiting -q --quiet",
    "saint-gen": "--min-length --max-length --copies --universities --seed",
}
# The words that may follow each start of a command line.
CHOICES = {
    "sim-build db data --format": "ntriples nquads turtle trig rdfxml",
    "sim-build db data --labels": "none predicate class",
    "saint-query db ASK{} --format": "table tsv csv json xml ntriples turtle",
    "saint-query db ASK{} --strategy": "none m1 m2 m3",
    "saint-query db ASK{} --skip-index": "text vectors paths",
    "saint-admin": "info dump check backup reindex compact text-index vectors paths",
    "saint-admin paths db": "list add drop suggest",
    "saint-gen": "chain lubm",
}
QUERY_KEYS = "rows ms min_ms max_ms runs page_reads dictionary_page_reads quads_read"
UPDATE_KEYS = "inserted deleted ms"
PLAN_KEYS = ("strategy plan operator detail children estimated_rows pattern order blocks blocks_kept blocks_total "
             "rows page_reads ms")
INFO_KEYS = ("triples default_graph_triples distinct_triples terms graphs bytes labels depth rounds max_blocks exact "
             "blocks edges shapes index_bytes inserted deleted drift text_index vectors paths text_index_bytes "
             "vectors_bytes paths_bytes name walks predicates largest_blocks block subjects objects")
OPTION = r"(?<![\w-])--?[a-z][a-z-]*"


def options_of(program):
    return {*OPTIONS[program].split(), "-h", "--help", "--version"}


def keys_in(text):
    """The keys of the objects at every depth of some JSON."""
    keys = set()
    json.loads(text, object_hook=keys.update)
    return keys


def completions(line):
    """What bash offers for the last word of `line`, which is empty after a space."""
    script = ('source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); '
              '_saint_complete "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[*]}"')
    program, *words = line.split(" ")
    return subprocess.run(["bash", "-c", script, "bash", ROOT / "packaging/completion.bash", BIN / program, *words],
                          check=True, text=True, stdout=subprocess.PIPE).stdout.split()


class Options(ProgramTest):
    def test_help_lists_the_options(self):
        for program in OPTIONS:
            heads = re.findall(r"(?m)^  (?:-., |    )--\S+", self.call(program, "--help").stdout)
            self.assertEqual(set(re.findall(OPTION, "".join(heads))), options_of(program), program)

    def test_each_man_page_has_the_options_of_its_program(self):
        for program in OPTIONS:
            page = (ROOT / f"packaging/man/{program}.1").read_text().replace("\\-", "-")
            heads = re.findall(r"(?m)^\.TP\n(.*)", page)
            self.assertEqual(set(re.findall(OPTION, " ".join(heads))), options_of(program), program)

    def test_the_manual_names_every_option(self):
        for program, options in OPTIONS.items():
            page = ROOT / ("docs/server.md" if program == "saint-serve" else "docs/tools.md")
            self.assertEqual(set(options.split()) - set(re.findall(OPTION, page.read_text())), set(), program)

    def test_bash_completes_every_long_option(self):
        for program in OPTIONS:
            self.assertEqual(set(completions(f"{program} db --")),
                             {option for option in options_of(program) if option.startswith("--")})
        self.assertEqual(completions("saint-query db --st"), ["--stats", "--strategy"])

    def test_bash_offers_the_words_that_a_refusal_lists(self):
        for line, words in CHOICES.items():
            with self.subTest(line):
                self.assertEqual(completions(line + " "), words.split())
                refusal = self.call(*line.split(), "other", status=2).stderr
                self.assertLessEqual(set(words.split()), set(re.findall(r"[\w-]+", refusal)))


class Keys(ProgramTest):
    def setUp(self):
        super().setUp()
        self.build(DEMO)

    def test_statistics_keep_their_keys(self):
        self.assertEqual(keys_in(self.query("ASK {}", "--stats").stderr), set(QUERY_KEYS.split()))
        self.assertEqual(keys_in(self.update("CLEAR ALL", "--stats").stderr), set(UPDATE_KEYS.split()))

    def test_a_plan_keeps_its_keys(self):
        done = self.query("SELECT * { ?ship a :Ferry ; :name ?name }", "--explain", "--stats", "--format", "json",
                          "--strategy", "m2")
        self.assertEqual(keys_in(done.stdout), set(PLAN_KEYS.split()))

    def test_info_keeps_its_keys(self):
        self.admin("paths", "add", "skipper", "http://example.org/captain", "http://example.org/name")
        self.assertEqual(keys_in(self.admin("info", "--json").stdout), set(INFO_KEYS.split()))
