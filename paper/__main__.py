"""Builds the technical report, as Markdown and HTML, from the results of `make eval`."""
import argparse
import string
import sys
from pathlib import Path

import markdown

from eval.plots import plot_all
from eval.results import Results
from paper.sections import all_sections

HERE = Path(__file__).parent


def fill(template: str, **values: str) -> str:
    return string.Template((HERE / template).read_text(encoding="utf-8")).substitute(values)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m paper", description=__doc__)
    parser.add_argument("results", type=Path, help="the folder of CSV files")
    parser.add_argument("report", type=Path, help="the folder to write")
    options = parser.parse_args()
    results = Results.read(options.results)
    if not results.machine:
        sys.exit(f"paper: {options.results} holds no results; run `make eval` first")
    options.report.mkdir(parents=True, exist_ok=True)
    plot_all(results, options.report)
    text = fill("template.md", **all_sections(results))
    (options.report / "report.md").write_text(text, encoding="utf-8")
    page = fill("template.html", body=markdown.markdown(text, extensions=["tables"]))
    (options.report / "report.html").write_text(page, encoding="utf-8")
    print(f"Wrote report.md and report.html in {options.report}/", file=sys.stderr)


if __name__ == "__main__":
    main()
