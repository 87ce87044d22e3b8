"""The shell of saint-query, driven through a pseudo-terminal."""
import termios

from programs import DEMO, ENDLESS_QUERY, PREFIX, ProgramTest, Terminal, command, wait_until, wait_until_busy

PROMPT = "saint> "
MORE = r"\.\.\.> "
CTRL_A, CTRL_C, CTRL_D, UP = "\x01", "\x03", "\x04", "\x1b[A"


class Shell(ProgramTest):
    def setUp(self):
        super().setUp()
        self.build(DEMO)
        self.start()

    def start(self):
        self.terminal = self.enterContext(Terminal(command("saint-query", self.db), LC_ALL="C",
                                                   SAINT_HISTORY=str(self.folder / "history")))
        self.enter("")

    def is_editing(self):
        return not termios.tcgetattr(self.terminal.master)[3] & termios.ICANON

    def enter(self, keys, prompt=PROMPT):
        """Types, waits for the next prompt and returns what came after the echo of the first line."""
        self.terminal.type(keys)
        shown = self.terminal.expect(prompt)
        wait_until(self.is_editing)
        return shown.partition("\n")[2]

    def test_a_query_on_one_line_runs_at_once_and_is_timed(self):
        shown = self.enter('SELECT ?port { ?port ?p "Tórshavn" }\n')
        self.assertIn("example.org/torshavn", shown)
        self.assertRegex(shown, r"1 row in [\d.]+ ms")
        self.enter(".timer off\n")
        self.assertNotIn(" ms", self.enter("ASK {}\n"))

    def test_a_query_over_several_lines_ends_with_a_semicolon_or_an_empty_line(self):
        for ending in (";\n", "\n"):
            for line in (PREFIX + "SELECT ?n { ?s a :Ferry ;", "", ":name ?n # }", 'FILTER (?n != "};") }',
                         "ORDER BY ?n LIMIT 1"):
                self.enter(line + "\n", MORE)
            self.assertRegex(self.enter(ending), r"(?s)Puffin.*1 row")

    def test_a_long_string_may_hold_what_would_end_a_query(self):
        for line in ('SELECT (STRLEN("""a;', "", ".quit"):
            self.enter(line + "\n", MORE)
        self.assertRegex(self.enter('""") AS ?n) {};\n'), r"(?s)\b10\b.*1 row")

    def test_a_pasted_query_keeps_its_last_line(self):
        self.assertRegex(self.enter("SELECT * { ?s ?p ?o }\nLIMIT 2;\n"), "2 rows")

    def test_prefixes_are_remembered_and_can_be_replaced(self):
        self.assertEqual(self.enter(PREFIX + "\n"), PROMPT)
        self.assertIn("Nuuk", self.enter("PREFIX e: <http://example.org/> SELECT * { :nuuk :name ?n }\n"))
        self.assertIn("2 rows", self.enter("SELECT * { ?kind rdfs:subClassOf e:Ship }\n"))
        self.enter("PREFIX e: <urn:other:>\n")
        self.assertIn("PREFIX e: <urn:other:>", self.enter(".prefixes\n"))

    def test_a_base_on_its_own_is_remembered(self):
        for line in ("BASE <http://example.org/ships/>", "BASE <../>", "PREFIX e: <urn:other:>"):
            self.assertEqual(self.enter(line + "\n"), PROMPT)
        self.assertIn("Nuuk", self.enter("SELECT * { <nuuk> <name> ?n };\n"))

    def test_an_update_is_sent_to_the_other_program(self):
        self.assertIn("saint-update", self.enter("CLEAR ALL;\n"))

    def test_an_error_names_its_place_in_what_was_typed_and_the_shell_goes_on(self):
        self.enter("SELECT * {\n", MORE)
        self.assertIn("query:2:4: ", self.enter("?s nope:p ?o };\n"))
        self.assertIn("no command '.nope'", self.enter(".nope\n"))
        self.assertIn("none, m1, m2, m3", self.enter(".strategy m9\n"))
        self.assertIn("true", self.enter("ASK {}\n"))

    def test_explain_shows_the_plan_in_place_of_the_answer(self):
        self.enter(PREFIX + "\n")
        text = "SELECT ?n { ?s a :Ferry ; :name ?n }\n"
        self.assertRegex(self.enter("explain " + text), r"(?s)^(?!.*Puffin).*Ferry")
        self.assertIn("Puffin", self.enter(text))
        self.enter(".explain on\n")
        self.assertNotIn("Puffin", self.enter(text))

    def test_commands_choose_the_format_and_the_strategy(self):
        empty = PREFIX + "SELECT * { ?ship a :Ferry ; :carries ?cargo }\n"
        self.assertIn("pages read: 0", self.enter(empty))
        self.enter(".strategy none\n")
        self.enter(".format csv\n")
        self.assertRegex(self.enter(empty), r"(?s)ship,cargo.*pages read: [1-9]")
        self.assertIn("blocks", self.enter(".info\n").lower())

    def test_lines_are_edited_and_the_history_outlives_the_shell(self):
        self.assertIn("42", self.enter(f"(6 * 7 AS ?n) {{}}{CTRL_A}SELECT \n"))
        self.terminal.type(CTRL_D)
        self.assertEqual(self.terminal.finish()[0], 0)
        self.assertEqual((self.folder / "history").stat().st_mode & 0o077, 0)
        self.start()
        self.assertIn("42", self.enter(UP + "\n"))

    def test_ctrl_c_cancels_a_query_or_drops_the_typed_text(self):
        self.terminal.type(ENDLESS_QUERY + "\n")
        wait_until_busy(self.terminal.process)
        self.assertIn("cancelled", self.enter(CTRL_C))
        self.enter("SELECT * {\n", MORE)
        self.enter(CTRL_C)
        self.assertIn("true", self.enter("ASK {}\n"))
        self.terminal.type(".quit\n")
        self.assertEqual(self.terminal.finish()[0], 0)

    def test_sigterm_ends_the_shell(self):
        self.terminal.process.terminate()
        self.assertEqual(self.terminal.finish()[0], 1)

    def test_an_open_shell_sees_later_commits(self):
        self.assertIn("false", self.enter("ASK { ?s ?p 123456 }\n"))
        self.update("INSERT DATA { :a :b 123456 }")
        self.assertIn("true", self.enter("ASK { ?s ?p 123456 }\n"))
