"""Visits to the books of gutenberg as the web page's faceted browser makes them, with answers worked out from the
N-Triples file and no store. A writer adds and removes a few more books, so each answer has two right versions."""
import random
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from eval.answers import rows_of_csv

TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
VALUE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#value>"
BOOK = "<http://www.gutenberg.org/2009/pgterms/ebook>"
NAME = "<http://www.gutenberg.org/2009/pgterms/name>"
TITLE = "<http://purl.org/dc/terms/title>"
CREATOR = ("<http://purl.org/dc/terms/creator>",)
FACETS = (("<http://purl.org/dc/terms/language>", VALUE), ("<http://purl.org/dc/terms/subject>", VALUE),
          ("<http://www.gutenberg.org/2009/pgterms/bookshelf>", VALUE), ("<http://purl.org/dc/terms/type>", VALUE),
          CREATOR)
PAGE_SIZE = 20
VALUES_ASKED = 7
FILTERS_PER_VISIT = 3
EXTRA_BOOKS = 5

Facet = tuple[str, ...]  # a path of properties
Filter = tuple[Facet, str]
Rows = list[list[str]]


@dataclass(frozen=True)
class Question:
    text: str
    checks: list[Callable[[Rows], bool]]  # one for each state of the database

    def is_answered_by(self, answer: bytes) -> bool:
        rows = list(rows_of_csv(answer))
        return any(check(rows) for check in self.checks)


Step = list[Question]


def plain(term: str) -> str:
    """A term of N-Triples as CSV shows it."""
    text = term[1:term.rindex('"')] if term[0] == '"' else term[1:-1]
    return re.sub(r"\\(u.{4}|U.{8}|.)", lambda escape: escape[0].encode().decode("unicode_escape"), text)


def is_total(expected: int, rows: Rows) -> bool:
    return rows == [[str(expected)]]


def is_page(expected: list[str], rows: Rows) -> bool:
    return list(dict.fromkeys(row[0] for row in rows)) == expected


def are_top_values(counts: dict[str, int], top: list[int], rows: Rows) -> bool:
    """Values with equal counts may come in any order."""
    return [int(count) for _, count in rows] == top and all(counts.get(value) == int(count) for value, count in rows)


def are_labels(expected: list[tuple[str, str]], rows: Rows) -> bool:
    return sorted((resource, label) for resource, _, label in rows) == expected


class Catalogue:
    def __init__(self, triples: Path) -> None:
        wanted = {TYPE, NAME, *(predicate for facet in FACETS for predicate in facet)}
        self.objects: dict[tuple[str, str], set[str]] = defaultdict(set)
        with open(triples, encoding="utf-8") as lines:
            for subject, predicate, rest in (line.split(" ", 2) for line in lines):
                if predicate in wanted:
                    self.objects[subject, predicate].add(rest.rstrip().removesuffix(".").rstrip())
        self.stored = {subject for (subject, predicate), objects in self.objects.items()
                       if predicate == TYPE and BOOK in objects}
        self.values = {facet: {book: self.follow(book, facet) for book in self.stored} for facet in FACETS}
        self.extra = {f"<http://bench.example/book/{number}>" for number in range(EXTRA_BOOKS)}
        self.extra_triples = " ".join(triple for book in sorted(self.extra) for triple in self.add_book(book))

    def follow(self, book: str, facet: Facet) -> set[str]:
        ends = {book}
        for predicate in facet:
            ends = {end for start in ends for end in self.objects.get((start, predicate), ())}
        return ends

    def count(self, books: set[str], facet: Facet) -> Counter[str]:
        return Counter(value for book in books for value in self.values[facet][book])

    def add_book(self, book: str) -> Iterator[str]:
        """The book gets the commonest value of each facet, so that it changes many answers."""
        yield f"{book} {TYPE} {BOOK} ."
        for number, facet in enumerate(FACETS):
            value = self.count(self.stored, facet).most_common(1)[0][0]
            self.values[facet][book] = {value}
            nodes = [book, *[f"{book[:-1]}#{number}>"] * (len(facet) - 1), value]
            yield from (f"{start} {predicate} {end} ." for start, predicate, end in zip(nodes, facet, nodes[1:]))

    def values_question(self, patterns: str, count: str, states: list[set[str]], facet: Facet) -> Question:
        checks: list[Callable[[Rows], bool]] = []
        for books in states:
            counts = self.count(books, facet)
            checks.append(partial(are_top_values, {plain(value): n for value, n in counts.items()},
                                  [n for _, n in counts.most_common(VALUES_ASKED)]))
        return Question(f"SELECT ?value ({count} AS ?count) {{ {patterns} ?item {'/'.join(facet)} ?value }} "
                        f"GROUP BY ?value ORDER BY DESC(?count) LIMIT {VALUES_ASKED}", checks)

    def labels_question(self, books: set[str]) -> Question:
        people = [person for person, _ in self.count(books, CREATOR).most_common(VALUES_ASKED)]
        names = sorted((plain(person), plain(name)) for person in people for name in self.objects[person, NAME])
        return Question(f"SELECT ?resource ?property ?label {{ VALUES ?resource {{ {' '.join(people)} }} "
                        f"VALUES ?property {{ {VALUE} {TITLE} {NAME} }} ?resource ?property ?label }}",
                        [partial(are_labels, names)])

    def step(self, filters: list[Filter], books: set[str]) -> Step:
        """The queries of src/server/web/selection.js for one screen."""
        def count_of(facets: list[Facet]) -> str:
            return "COUNT(*)" if all(len(facet) == 1 for facet in facets) else "COUNT(DISTINCT ?item)"

        patterns = f"?item a {BOOK} ." + "".join(f" ?item {'/'.join(facet)} {value} ." for facet, value in filters)
        used = [facet for facet, _ in filters]
        states = [books - self.extra, books]
        items = (f"SELECT ?item ?property ?literal {{ {{ SELECT DISTINCT ?item {{ {patterns} }} ORDER BY ?item "
                 f"LIMIT {PAGE_SIZE} OFFSET 0 }} OPTIONAL {{ ?item ?property ?literal FILTER isLiteral(?literal) }} }} "
                 "ORDER BY ?item ?property")
        return [Question(f"SELECT ({count_of(used)} AS ?count) {{ {patterns} }}",
                         [partial(is_total, len(state)) for state in states]),
                Question(items, [partial(is_page, sorted(map(plain, state))[:PAGE_SIZE]) for state in states]),
                *(self.values_question(patterns, count_of([*used, facet]), states, facet) for facet in FACETS),
                self.labels_question(states[0])]

    def visit(self, chance: random.Random) -> list[Step]:
        """Starts at all books, and narrows by values that are on the screen."""
        books = self.stored | self.extra
        filters: list[Filter] = []
        steps = [self.step(filters, books)]
        for facet in chance.sample(FACETS, FILTERS_PER_VISIT):
            counts = self.count(books - self.extra, facet)
            if shown := sorted(counts, key=lambda value: (-counts[value], value))[:VALUES_ASKED - 1]:
                chosen = chance.choice(shown)
                filters.append((facet, chosen))
                books = {book for book in books if chosen in self.values[facet][book]}
                steps.append(self.step(filters, books))
        return steps
