"""Layers point one way, SQL stays in quadstore/, and the programs see only saint.h."""
import re
import unittest

from programs import ROOT

LAYERS = ("base", "rdf", "quadstore", "simindex", "sparql", "planner", "exec", "src")
PROGRAM_FOLDERS = ("src/tools/", "src/server/")


def sources(folder, pattern="*.[ch]"):
    found = {path.relative_to(ROOT).as_posix(): path.read_text() for path in (ROOT / folder).glob(pattern)}
    assert found, f"{folder} has no sources"
    return found.items()


def includes(text):
    """The project's own headers that `text` includes, in quotes or in angle brackets."""
    found = re.findall(r'^\s*#\s*include\s*(["<])(.*?)[">]', text, re.M)
    return [name for bracket, name in found if bracket == '"' or (ROOT / name).exists()]


class Layers(unittest.TestCase):
    def test_a_layer_includes_only_itself_and_earlier_layers(self):
        faults = [f"{name} includes {header}" for rank, layer in enumerate(LAYERS) for name, text in sources(layer)
                  for header in includes(text) if header.rpartition("/")[0] not in LAYERS[:rank + 1]]
        self.assertEqual(faults, [])

    def test_the_programs_use_only_saint_h(self):
        faults = [f"{name} includes {header}" for folder in PROGRAM_FOLDERS for name, text in sources(folder)
                  for header in includes(text)
                  if header != "src/saint.h" and not header.startswith((folder, "src/tools/"))]
        self.assertEqual(faults, [])

    def test_only_the_quad_store_touches_sqlite(self):
        faults = [name for layer in LAYERS if layer != "quadstore" for name, text in sources(layer, "**/*.[ch]")
                  if re.search(r"\bsqlite3(_\w+\s*\(|\.h)", text)]
        self.assertEqual(faults, [])

    def test_saint_h_needs_only_standard_headers(self):
        self.assertEqual(re.findall(r"#include (.*)", (ROOT / "src/saint.h").read_text()), ["<stddef.h>", "<stdint.h>"])
