"""Dumping a database and loading the dump gives the same data."""
import os
import random
import re
import subprocess

from programs import ProgramTest, command

BLANK = re.compile(rb"(?<!\S)_:\S+")
XSD = "http://www.w3.org/2001/XMLSchema#"


def fingerprint(lines):
    """The number of lines, a hash of them in any order and with any blank labels, and the number of labels."""
    count, total, labels = 0, 0, set()
    for count, line in enumerate(lines, 1):
        if b"_:" in line:
            labels.update(BLANK.findall(line))
            line = BLANK.sub(b"_:", line)
        total += hash(line)
    return count, total, len(labels)


def random_quad(chance):
    def text(*parts):
        return "".join(chance.choices(parts, k=chance.randrange(4)))

    def node():
        return chance.choice([f"<http://e/{text('a', 'é', '/', '%20', '#')}>", f"_:b{chance.randrange(50)}"])

    value = text("0", "1", "-", "+", ".", "5e", "true", "2024-02-29", "Z", "T12:00:00", "😀", r"\u0000", r"\n", r"\"")
    datatype = chance.choice(["integer", "decimal", "double", "boolean", "date", "dateTime", "int"])
    literal = f'"{value}"' + chance.choice(["", "@en-gb", f"^^<{XSD}{datatype}>", f"^^<{XSD}{datatype}>"])
    graph = chance.choice(["", node() + " "])
    return f"{node()} <http://e/p{chance.randrange(3)}> {chance.choice([node(), literal, literal])} {graph}.\n"


class RoundTrip(ProgramTest):
    def load_and_dump(self, source):
        self.db.unlink(missing_ok=True)
        self.build(source)
        dump = self.folder / "dump.nq"
        with dump.open("wb") as output:
            subprocess.run(command("saint-admin", "dump", self.db), stdout=output, check=True)
        with dump.open("rb") as lines:
            return fingerprint(lines)

    def test_random_quads_come_back_as_written(self):
        seed = int(os.environ.get("SAINT_SEED", 1))
        print("seed", seed)
        chance = random.Random(seed)
        quads = [random_quad(chance) for _ in range(5000)]
        expected = fingerprint({quad.encode() for quad in quads})
        self.assertEqual(self.load_and_dump(self.write("random.nq", "".join(quads))), expected)
        self.assertEqual(self.load_and_dump("dump.nq"), expected)
