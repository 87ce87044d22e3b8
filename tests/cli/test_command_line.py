"""The contract of the command lines: options, exit statuses, and what goes to which stream."""
import json
import resource
import signal
import subprocess
import xml.etree.ElementTree as ElementTree

from programs import (BIN, DEMO, ENDLESS_QUERY, LONG_ANSWER, PATIENCE_SECONDS, ROOT, ProgramTest, Terminal, command,
                      wait_until_busy)

TOOLS = ("sim-build", "saint-query", "saint-update", "saint-admin")
TRIPLE = "<http://example.org/a> <http://example.org/b> <http://example.org/c> .\n"
FERRIES = "SELECT ?name { ?ship a :Ferry ; :name ?name } ORDER BY ?name"
FERRY_TSV = '?name\n"Puffin"\n"Skua"\n"Tern"\n'
CAPTAIN_NAME = ("http://example.org/captain", "http://example.org/name")


def stats(done):
    return json.loads(done.stderr.splitlines()[-1])


class Usage(ProgramTest):
    def test_every_program_has_help_and_a_version(self):
        for program in (*TOOLS, "saint-serve", "saint-gen"):
            with self.subTest(program):
                self.assertIn(f"Usage: {program}", self.call(program, "--help").stdout)
                self.assertRegex(self.call(program, "--version").stdout, rf"^{program} .*\d+\.\d+\.\d+\n$")

    def test_wrong_usage_exits_2_names_the_fault_and_touches_nothing(self):
        self.write("q.rq", "ASK {}")
        cases = [
            ("sim-build", "database"), ("sim-build db", "files"), ("sim-build - q.rq", "'-'"),
            ("sim-build db q.rq --nope", "--nope"), ("sim-build db q.rq --depth", "--depth"),
            ("sim-build db q.rq --depth deep", "deep"), ("sim-build db q.rq --labels all", "all"),
            ("sim-build db q.rq --max-blocks 0", "0"), ("sim-build db q.rq --format n3", "n3"),
            ("sim-build db q.rq --memory lots", "lots"), ("sim-build db q.rq --memory 5X", "5X"),
            ("sim-build db q.rq --threads 0", "--threads"), ("sim-build db q.rq --rejects r", "--lenient"),
            ("sim-build db q.rq --lenient --rejects ./q.rq", "it is an input"), ("sim-build q.rq q.rq", "both"),
            ("sim-build db q.rq --lenient --rejects ./db", "belongs to the database"),
            ("sim-build db --graph urn:a q.rq --graph urn:b", "once"), ("sim-build db q.rq --graph near", "near"),
            ("saint-query", "database"), ("saint-query db", "-f"), ("saint-query db q.rq", "-f"),
            ("saint-query db ASK{} -f q.rq", "ASK{}"), ("saint-query db ASK{} --format yaml", "yaml"),
            ("saint-query db ASK{} --strategy m4", "m4"), ("saint-query db ASK{} --repeat 0", "--repeat"),
            ("saint-query db ASK{} --timeout -1", "-1"), ("saint-query db ASK{} --timeout nan", "nan"),
            ("saint-query db ASK{} --skip-index text,all", "all"), ("saint-query --check", "query"),
            ("saint-update db", "update"), ("saint-admin", "command"), ("saint-admin polish db", "polish"),
            ("saint-admin info", "database"), ("saint-admin info db more", "more"), ("saint-admin backup db", "copy"),
            ("saint-admin dump db --json", "--json"), ("saint-admin compact db --depth 1", "--depth"),
            ("saint-admin paths db add name urn:a", "two"), ("saint-admin paths db drop", "name"),
            ("saint-admin paths db add name <urn:a>/<urn:b", "path"),
        ]
        for line, fault in cases:
            with self.subTest(line):
                done = self.call(*line.split(), status=2)
                self.assertIn(fault, done.stderr.splitlines()[0])
                self.assertEqual(done.stdout, "")
                self.assertEqual(self.files(), ["q.rq"])

    def test_options_may_stand_anywhere_until_two_dashes(self):
        self.write("--odd.nt", TRIPLE)
        self.call("sim-build", "--labels=none", self.db, "--depth", "2", "--memory", "1.5GiB", "--", "--odd.nt")
        info = json.loads(self.call("saint-admin", "--json", "info", self.db).stdout)
        self.assertEqual((info["triples"], info["labels"], info["depth"]), (1, "none", 2))

    def test_only_sim_build_creates_a_database(self):
        for arguments in (("saint-query", self.db, "ASK {}"), ("saint-update", self.db, "CLEAR ALL"),
                          ("saint-admin", "info", self.db), ("saint-admin", "compact", self.db)):
            self.assertIn("db.saint", self.call(*arguments, status=1).stderr)
        self.assertEqual(self.files(), [])

    def test_a_message_cannot_steer_the_terminal(self):
        self.assertIn(r"\x1B[2J", self.build("\x1b[2J.nt", status=1).stderr)


class Build(ProgramTest):
    def test_a_load_leaves_one_file_and_a_summary_on_standard_error(self):
        done = self.build(DEMO)
        self.assertEqual(done.stdout, "")
        self.assertRegex(done.stderr, r"triples.*blocks.* s\n$")
        self.assertNotIn("\x1b", done.stderr)
        self.assertEqual(self.files(), ["db.saint"])
        self.assertLessEqual({"triples", "terms", "graphs", "blocks", "depth", "labels", "bytes"}, set(self.info()))

    def test_quiet_says_nothing(self):
        self.assertEqual(self.build(DEMO, "--quiet").stderr, "")

    def test_progress_shows_on_a_terminal_and_is_wiped(self):
        with Terminal(command("sim-build", self.db, DEMO)) as terminal:
            status, text = terminal.finish()
        self.assertEqual(status, 0)
        self.assertRegex(text, r"\r\x1b\[K\w[^\n]*\r\x1b\[Ksim-build: ")

    def test_an_empty_input_makes_an_empty_database(self):
        self.build("/dev/null", "--format", "ntriples")
        self.assertEqual(self.info()["triples"], 0)
        self.assertEqual(self.rows("SELECT * { ?s ?p ?o }"), [])

    def test_standard_input_takes_a_graph_and_a_base(self):
        self.build("-", "--graph", "urn:g", "--base", "http://example.org/", stdin="<a> <b> <ç> .")
        self.assertEqual(self.dump(), [TRIPLE.replace("c> .\n", "ç> <urn:g> .")])

    def test_a_failed_append_changes_nothing(self):
        self.build(DEMO)
        before = self.dump()
        done = self.build(self.write("good.nt", TRIPLE), self.write("bad.nt", TRIPLE + "<urn:a> oops\n"), status=1)
        self.assertRegex(done.stderr, r"^sim-build: .*bad\.nt:2:9: ")
        self.assertEqual(self.dump(), before)

    def test_a_failed_first_load_leaves_no_file(self):
        self.build("-", stdin="<urn:a> oops", status=1)
        self.assertEqual(self.files(), [])

    def test_a_file_that_is_no_database_is_not_overwritten(self):
        data = self.write("data.nt", TRIPLE)
        self.call("sim-build", data, DEMO, status=1)
        self.assertEqual(data.read_text(), TRIPLE)

    def test_a_lenient_load_reports_and_keeps_its_rejects(self):
        done = self.build(self.write("a.nt", "<urn:a> oops\n" + TRIPLE), "--lenient", "--rejects", "rejects", "--quiet")
        self.assertRegex(done.stderr, r"(?s)a\.nt:1:.*1 skipped")
        self.assertIn("<urn:a> oops", (self.folder / "rejects").read_text())
        self.assertEqual(self.dump(), [TRIPLE.strip()])

    def test_a_limit_on_file_size_is_an_error_and_not_a_signal(self):
        self.build(DEMO, status=1, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20000, 20000)))
        self.assertEqual(self.files(), [])

    def test_a_signal_cancels_a_load_that_waits_for_input(self):
        with subprocess.Popen(command("sim-build", self.db, "-", "--format", "ntriples"), stdin=subprocess.PIPE,
                              stderr=subprocess.PIPE, text=True) as process:
            process.stdin.write(TRIPLE * 10000)  # more than a pipe holds, so the load has begun
            process.stdin.flush()
            process.terminate()
            self.assertEqual(process.wait(PATIENCE_SECONDS), 1)
            self.assertIn("cancelled", process.stderr.read())
        self.assertEqual(self.files(), [])


class DemoTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.build(DEMO)


class Query(DemoTest):
    def test_the_default_is_tsv_off_a_terminal(self):
        done = self.query(FERRIES)
        self.assertEqual((done.stdout, done.stderr), (FERRY_TSV, ""))
        self.assertEqual(self.files(), ["db.saint"])

    def test_the_default_is_a_table_on_a_terminal(self):
        text = "SELECT * { <http://example.org/tern> ?p 96 }"
        with Terminal(command("saint-query", self.db, text)) as terminal:
            status, shown = terminal.finish()
        table = self.call("saint-query", self.db, text, "--format", "table").stdout
        self.assertEqual((status, shown.replace("\r", "")), (0, table))

    def test_a_graph_defaults_to_ntriples(self):
        self.assertEqual(self.query("CONSTRUCT { :a :b :c } {}").stdout, TRIPLE)

    def test_every_format_is_written(self):
        def answer(name):
            return self.query(FERRIES, "--format", name).stdout
        self.assertEqual(answer("csv"), "name\nPuffin\nSkua\nTern\n")
        self.assertEqual(json.loads(answer("json"))["results"]["bindings"][1]["name"]["value"], "Skua")
        self.assertEqual(len(ElementTree.fromstring(answer("xml")).findall(".//{*}result")), 3)
        self.assertIn(":a :b :c", self.query("CONSTRUCT { :a :b :c } {}", "--format", "turtle").stdout)

    def test_a_graph_format_for_a_table_is_wrong_usage(self):
        self.assertEqual(self.query(FERRIES, "--format", "turtle", status=2).stdout, "")

    def test_stats_are_the_last_line_and_repeat_writes_once(self):
        once, repeated = self.query(FERRIES, "--stats"), self.query(FERRIES, "--stats", "--repeat", "5")
        self.assertEqual(repeated.stdout, FERRY_TSV)
        self.assertEqual(stats(repeated)["rows"], 3)
        for key in ("ms", "page_reads", "dictionary_page_reads", "quads_read"):
            self.assertGreater(stats(repeated)[key], 0, key)
        self.assertEqual(stats(once)["quads_read"], stats(repeated)["quads_read"])

    def test_an_answer_that_is_empty_by_structure_reads_no_page(self):
        arguments = ("saint-query", self.db, "-f", DEMO.with_name("ferry-cargo.rq"), "--stats")
        self.assertEqual(stats(self.call(*arguments))["page_reads"], 0)
        self.assertGreater(stats(self.call(*arguments, "--strategy", "none"))["page_reads"], 0)

    def test_explain_shows_the_plan_and_runs_only_with_stats(self):
        self.assertNotEqual(self.query(ENDLESS_QUERY, "--explain").stdout, "")
        plan, measured = self.query(FERRIES, "--explain"), self.query(FERRIES, "--explain", "--stats")
        self.assertIn("Ferry", plan.stdout)
        self.assertNotIn("Puffin", measured.stdout)
        self.assertGreater(len(measured.stdout), len(plan.stdout))
        self.assertEqual(stats(measured)["rows"], 3)
        self.assertTrue(json.loads(self.query(FERRIES, "--explain", "--format", "json").stdout))

    def test_a_query_file_and_a_data_file_share_their_base(self):
        self.build(self.write("a ; é/data.ttl", "<s> <p> 7 ."))
        path = self.write("a ; é/q.rq", "SELECT (STR(?o) AS ?x) { <s> <p> ?o }")
        self.assertEqual(self.call("saint-query", self.db, "-f", path).stdout, '?x\n"7"\n')

    def test_a_query_comes_from_standard_input_with_a_base(self):
        done = self.call("saint-query", self.db, "-f", "-", "--base", "http://example.org/",
                         stdin="SELECT ?n { <torshavn> <name> ?n }")
        self.assertEqual(done.stdout, '?n\n"Tórshavn"\n')

    def test_union_graph_joins_the_named_graphs_to_the_default(self):
        self.build("-", "--graph", "urn:g", stdin=TRIPLE)
        self.assertEqual(self.rows("SELECT * { :a :b ?o }"), [])
        self.assertEqual(self.rows("SELECT * { :a :b ?o }", "--union-graph"), ["<http://example.org/c>"])

    def test_check_needs_no_database_and_points_at_the_fault(self):
        self.assertEqual(self.call("saint-query", "--check", "-f", self.write("a.rq", "ASK {}")).stdout, "")
        done = self.call("saint-query", "--check", "-f", self.write("b.rq", "ASK {\n ?s foaf:name ?o }"), status=1)
        self.assertRegex(done.stderr, r"^saint-query: .*b\.rq:2:5: .*foaf.*\n.*foaf:name.*\n *\^")
        self.call("saint-query", "--check", "CLEAR ALL", status=1)
        self.call("saint-update", "--check", "CLEAR ALL")
        self.call("saint-update", "--check", "ASK {}", status=1)

    def test_a_query_file_that_cannot_be_read_is_named(self):
        for path in ("missing.rq", self.folder):
            self.assertIn(str(path), self.call("saint-query", self.db, "-f", path, status=1).stderr)

    def test_a_timeout_stops_a_query(self):
        self.assertRegex(self.query(ENDLESS_QUERY, "--timeout", "0.05", status=1).stderr, "time")

    def test_signals_cancel_and_leave_the_answer_visibly_broken(self):
        for number in (signal.SIGINT, signal.SIGTERM):
            process = subprocess.Popen(command("saint-query", self.db, ENDLESS_QUERY, "--format", "json"), text=True,
                                       stdout=subprocess.PIPE, stderr=subprocess.PIPE)
            self.addCleanup(process.kill)
            wait_until_busy(process)
            process.send_signal(number)
            answer, message = process.communicate(timeout=PATIENCE_SECONDS)
            self.assertEqual((process.returncode, message), (1, "saint-query: cancelled\n"))
            self.assertRaises(ValueError, json.loads, answer)

    def test_a_signal_cancels_a_query_whose_reader_has_stalled(self):
        with subprocess.Popen(command("saint-query", self.db, LONG_ANSWER), stdout=subprocess.PIPE,
                              stderr=subprocess.PIPE) as process:
            process.stdout.read(1)
            process.terminate()
            self.assertEqual(process.wait(PATIENCE_SECONDS), 1)

    def test_a_closed_pipe_ends_quietly(self):
        with subprocess.Popen(command("saint-query", self.db, LONG_ANSWER), stdout=subprocess.PIPE,
                              stderr=subprocess.PIPE) as process:
            process.stdout.read(1)
            process.stdout.close()
            self.assertEqual((process.stderr.read(), process.wait()), (b"", 0))
        self.assertEqual(self.files(), ["db.saint"])

    def test_a_failed_write_is_an_error(self):
        with open("/dev/full", "w") as full:
            for done in (self.query(FERRIES, stdout=full, status=1), self.admin("dump", stdout=full, status=1),
                         self.admin("check", stdout=full, status=1), self.admin("--help", stdout=full, status=1)):
                self.assertIn("No space left", done.stderr)


class Update(DemoTest):
    def test_an_update_reports_what_it_changed(self):
        done = self.update("DELETE { ?s :seats ?n } INSERT { ?s :seats 1 ; :refitted true } WHERE { ?s :seats ?n }")
        self.assertEqual((done.stdout, done.stderr), ("", "saint-update: 6 inserted, 3 deleted\n"))
        self.assertEqual(stats(self.update("DELETE WHERE { ?s :refitted true }", "--stats"))["deleted"], 3)
        self.assertEqual(self.files(), ["db.saint"])

    def test_a_request_is_one_transaction(self):
        before = self.dump()
        self.update("CLEAR DEFAULT ; LOAD <file:///no/such/file.ttl>", status=1)
        self.assertEqual(self.dump(), before)

    def test_load_reads_a_file_beside_the_request(self):
        self.write("more/data.nt", TRIPLE)
        self.call("saint-update", self.db, "-f", self.write("more/load.ru", "LOAD <data.nt>"))
        self.assertIn(TRIPLE.strip(), self.dump())


class Admin(DemoTest):
    def test_dump_and_reload_gives_as_many_triples(self):
        self.call("sim-build", "copy.saint", "-", stdin=self.admin("dump").stdout)
        copy = json.loads(self.call("saint-admin", "info", "copy.saint", "--json").stdout)
        self.assertEqual(copy["triples"], self.info()["triples"])

    def test_the_blocks_are_listed_described_and_drawn(self):
        lines = self.admin("dump", "--blocks").stdout.splitlines()
        self.assertEqual(len(lines), self.info()["triples"])
        self.assertEqual(len({int(line.split()[0]) for line in lines}), self.info()["blocks"])
        self.assertIn("Captain", self.admin("info").stdout)
        self.assertIn("graph", self.admin("info", "--graphviz").stdout)

    def test_upkeep_keeps_the_answers(self):
        self.admin("reindex", "--labels", "predicate", "--depth", "2", "--max-blocks", "5")
        self.assertEqual(self.info()["labels"], "predicate")
        self.assertLessEqual(self.info()["blocks"], 5)
        self.admin("compact")
        self.assertEqual(self.admin("check").stdout, "ok\n")
        self.assertEqual(self.query(FERRIES).stdout, FERRY_TSV)

    def test_a_backup_is_whole_and_replaces_nothing(self):
        self.admin("backup", "copy.saint")
        self.assertEqual(sorted(self.call("saint-admin", "dump", "copy.saint").stdout.splitlines()), self.dump())
        self.assertIn("copy.saint", self.admin("backup", "copy.saint", status=1).stderr)

    def test_the_keyword_index_is_built_and_dropped(self):
        search = 'SELECT ?ship { ?ship ?p ?text . ?text <urn:saint:matches> "CAFE night" }'
        self.assertIn("text-index", self.query(search, status=1).stderr)
        self.admin("text-index")
        self.assertEqual(self.rows(search), ["<http://example.org/puffin>"])
        self.admin("text-index", "--drop")
        self.query(search, status=1)

    def test_vectors_change_no_answer(self):
        self.admin("vectors")
        self.assertEqual(self.query(FERRIES).stdout, FERRY_TSV)
        self.assertEqual(self.query(FERRIES, "--skip-index", "text,vectors,paths").stdout, FERRY_TSV)
        self.admin("vectors", "--drop")
        self.admin("check")

    def test_paths_are_added_listed_and_dropped(self):
        self.admin("paths", "add", "skipper", *CAPTAIN_NAME)
        self.admin("paths", "add", "hops", "<http://example.org/linksTo>/<http://example.org/linksTo>")
        self.assertIn("skipper\t<{}>/<{}>\t5 walks\n".format(*CAPTAIN_NAME), self.admin("paths").stdout)
        self.admin("paths", "drop", "skipper")
        self.assertIn("skipper", self.admin("paths", "drop", "skipper", status=1).stderr)
        self.assertRegex(self.admin("paths", "list").stdout, r"^hops\t.*\n$")
        self.admin("paths", "--drop")
        self.assertEqual(self.admin("paths").stdout, "")

    def test_suggestions_are_commands_with_the_most_used_first(self):
        self.write("q/a.rq", "ASK {{ ?s <{}>/<{}> ?n }}".format(*CAPTAIN_NAME))
        self.write("q/b.rq", "SELECT ?n {{ ?s <{}> ?c . ?c <{}> ?n }}".format(*CAPTAIN_NAME))
        self.write("q/c.rq", "ASK { ?s <urn:it's:captain>/<urn:$HOME:name> ?n }")
        self.write("q/d.rq", "ASK {")
        done = self.admin("paths", "suggest", "q")
        self.assertIn("d.rq", done.stderr)
        self.assertRegex(done.stdout, r"captain-name .* in 2 of 3 queries\n.*captain-name-2 .* in 1 of 3 queries\n$")
        subprocess.run(["/bin/sh", "-e"], input=done.stdout, text=True, check=True, env={"PATH": str(BIN)})
        self.assertIn("<urn:it's:captain>/<urn:$HOME:name>", self.admin("paths").stdout)
        self.assertEqual(self.admin("paths", "suggest", "q").stdout, "")
        self.admin("paths", "suggest", "missing", status=1)


class Demo(ProgramTest):
    def test_the_demo_answers_with_and_without_the_index(self):
        (self.folder / "bin").symlink_to(BIN)
        shown = subprocess.run([ROOT / "datasets/demo/run", self.folder], capture_output=True, text=True, check=True)
        self.assertEqual(shown.stdout.count("Ingrid Solheim"), 2)
