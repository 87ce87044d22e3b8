"""Compares SAINT-DB's answers with each other."""
import re
from dataclasses import dataclass

BLANK_NODE = re.compile(rb"(?<=[\t\n])_:[^\t\n]*")


@dataclass(frozen=True)
class Digest:
    """Equal for TSV answers with the same rows in any order, blank node labels aside. Good within one process."""

    header: bytes
    rows: int
    checksum: int

    @staticmethod
    def of(answer: bytes) -> "Digest":
        if b"_:" in answer:
            answer = BLANK_NODE.sub(b"_:", answer)
        header, *rows = answer.removesuffix(b"\n").split(b"\n")
        return Digest(header, len(rows), sum(map(hash, rows)))
