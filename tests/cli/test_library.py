"""The installed library: its files, its exported names and the examples."""
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

from programs import DEMO, ROOT, install

EXAMPLE_OUTPUT = {
    "query": ([DEMO, "Tavish Muir"], "Skua\nWalrus\n"),
    "transaction": ([], "2 inserted\nalice has 70\nbob has 30\n"),
    "export": ([DEMO], '?kind\t?n\n<http://example.org/Freighter>\t2\n'),
}


def output(*arguments, **options):
    return subprocess.run(arguments, check=True, text=True, stdout=subprocess.PIPE, **options).stdout


def symbols(*arguments):
    return {line.split()[0].partition("@")[0] for line in output("nm", "--portability", *arguments).splitlines()
            if not line.endswith(":")}


class Library(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.prefix = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        install(cls.prefix, LDCONFIG="true")
        cls.shared, cls.static = cls.prefix / "lib/libsaint.so", cls.prefix / "lib/libsaint.a"
        cls.environment = {**os.environ, "PKG_CONFIG_PATH": str(cls.prefix / "lib/pkgconfig"),
                           "LD_LIBRARY_PATH": str(cls.prefix / "lib")}

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def test_the_libraries_export_exactly_what_saint_h_declares(self):
        declared = set(re.findall(r"^SAINT_API [^(]*?(\w+)\(", (ROOT / "src/saint.h").read_text(), re.M))
        self.assertTrue(all(name.startswith("saint_") for name in declared))
        self.assertEqual(symbols("--dynamic", "--defined-only", self.shared), declared)
        self.assertEqual(symbols("--extern-only", "--defined-only", self.static), declared)

    def test_every_released_function_is_still_there(self):
        released = set((ROOT / "tests/fixtures/symbols-0.txt").read_text().split())
        self.assertEqual(released - symbols("--dynamic", "--defined-only", self.shared), set())
        self.assertRegex(output("objdump", "-p", self.shared), r"SONAME +libsaint\.so\.0\n")

    def test_every_released_constant_keeps_its_number(self):
        header = (ROOT / "src/saint.h").read_text()
        released = set((ROOT / "tests/fixtures/constants-0.txt").read_text().splitlines())
        self.assertEqual(released - set(re.findall(r"\bSAINT_\w+ = \d+", header)), set())

    def test_the_library_neither_prints_nor_exits(self):
        forbidden = {"exit", "_exit", "printf", "__printf_chk", "puts", "putchar", "perror", "stdout", "stderr",
                     "g_print", "g_printerr", "setlocale", "signal", "sigaction"}
        self.assertEqual(symbols("--dynamic", "--undefined-only", self.shared) & forbidden, set())

    def check_examples(self, compiler, libraries):
        self.assertEqual({path.stem for path in (ROOT / "examples").glob("*.c")}, set(EXAMPLE_OUTPUT))
        flags = output("pkg-config", "--cflags", "saint", env=self.environment).split()
        for name, (arguments, expected) in EXAMPLE_OUTPUT.items():
            with self.subTest(name):
                program = self.folder / name
                output(*compiler.split(), "-Wall", "-Wextra", "-Wpedantic", "-Werror", *flags,
                       ROOT / f"examples/{name}.c", "-x", "none", *libraries, "-o", program)
                shown = output(program, self.folder / f"{name}.saint", *arguments, env=self.environment)
                self.assertEqual(shown, expected)

    def libraries(self, *options):
        return output("pkg-config", "--libs", *options, "saint", env=self.environment).split()

    def test_the_examples_run_as_c(self):
        self.check_examples("cc -std=c99", self.libraries())

    def test_the_examples_run_as_cplusplus(self):
        self.check_examples("c++ -x c++ -std=c++11", self.libraries())

    def test_the_examples_run_with_the_static_library(self):
        self.check_examples("cc", [self.static if flag == "-lsaint" else flag for flag in self.libraries("--static")])

    def test_uninstall_removes_every_file_that_install_put_under_destdir(self):
        stage = self.folder / "a stage"
        install("/opt/saint", DESTDIR=stage)
        self.assertIn("prefix=/opt/saint\n", (stage / "opt/saint/lib/pkgconfig/saint.pc").read_text())
        install("/opt/saint", "uninstall", DESTDIR=stage)
        self.assertEqual([path for path in stage.rglob("*") if not path.is_dir()], [])
