"""Runs test programs side by side, shows failures and skips in full, and ends with the totals.

usage: run.py PROGRAM...

A PROGRAM is a cmocka executable or a Python file of unittest cases. With CI=true a skipped test fails, since CI has
every package and ../shared, unless its reason says "not applicable".
"""
import importlib
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
import unittest
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, field
from pathlib import Path

TIME_LIMIT_SECONDS = 900
SANITIZER_EXIT = 99  # the default, 1, would pass for a program's own refusal
SANITIZER_OPTIONS = {name: f"exitcode={SANITIZER_EXIT}:print_stacktrace=1"
                     for name in ("ASAN_OPTIONS", "UBSAN_OPTIONS", "TSAN_OPTIONS")}
SANITIZER_OPTIONS["TSAN_OPTIONS"] += f":suppressions='{Path(__file__).resolve().with_name('thread_sanitizer.supp')}'"

# cmocka's plain output. Python files are made to report in the same form.
EVENT = re.compile(r"\[ *(RUN|OK|FAILED|SKIPPED) *\] (.*)\n")

running: set[int] = set()  # the process groups of the programs under way


@dataclass
class Outcome:
    program: str
    seconds: float
    passed: int = 0
    failures: list[str] = field(default_factory=list)
    skips: list[str] = field(default_factory=list)


def run_python_file(path: Path) -> None:
    sys.path[:0] = [str(path.parent), "."]
    result = unittest.TestResult()
    unittest.defaultTestLoader.loadTestsFromModule(importlib.import_module(path.stem)).run(result)
    faults = [*result.errors, *result.failures, *((test, "passed unexpectedly") for test in result.unexpectedSuccesses)]
    reports = [(test, "FAILED", text) for test, text in faults]
    reports += [(test, "SKIPPED", reason) for test, reason in result.skipped]
    # A subtest stands for its test, and a failed set-up of a class is not among the tests that ran.
    cases = (getattr(test, "test_case", test) for test, _, _ in reports)
    n_passed = result.testsRun - len({case.id() for case in cases if isinstance(case, unittest.TestCase)})
    print()
    for test, verdict, text in reports:
        name = " ".join(str(test).split())
        print(f"[ RUN ] {name}\n{text.rstrip()}\n[ {verdict} ] {name}")
    print("[ RUN ] test\n[ OK ] test\n" * n_passed)


def execute(program: str) -> tuple[int, str]:
    """Returns the exit status and the output. Whatever the program started ends with it."""
    command = [sys.executable, "-B", __file__, "--python", program] if program.endswith(".py") else [program]
    environment = {**SANITIZER_OPTIONS, **os.environ, "CMOCKA_MESSAGE_OUTPUT": "STDOUT", "G_SLICE": "always-malloc"}
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, env=environment,
                                   start_new_session=True)
        running.add(process.pid)
        try:
            process.wait(TIME_LIMIT_SECONDS)
        except subprocess.TimeoutExpired:
            os.write(output.fileno(), f"\nstopped after {TIME_LIMIT_SECONDS} s\n".encode())
        running.discard(process.pid)
        end_group(process.pid)
        status = process.wait()
        output.seek(0)
        return status, output.read().decode(errors="replace")


def end_group(leader: int) -> None:
    try:
        os.killpg(leader, signal.SIGKILL)
    except ProcessLookupError:
        pass


def judge(outcome: Outcome, status: int, output: str) -> None:
    name, start = None, 0
    for event in EVENT.finditer(output):
        verdict = event[1]
        if verdict == "RUN":
            name, start = event[2], event.end()
        elif name == event[2]:
            report = f"{name}\n{output[start:event.start()]}".rstrip()
            name, start = None, event.end()
            if verdict == "OK":
                outcome.passed += 1
            elif verdict == "FAILED":
                outcome.failures.append(report)
            elif os.environ.get("CI") == "true" and "not applicable" not in report:
                outcome.failures.append(f"{report}\nA skipped test is a failure in CI.")
            else:
                outcome.skips.append(report)
    if name is not None or (status != 0 and not outcome.failures):
        outcome.failures.append(f"{name or 'the program'} ended with status {status}\n{output[start:]}")
    elif not (outcome.passed or outcome.failures or outcome.skips):
        outcome.failures.append(f"no test ran\n{output}")


def run(program: str) -> Outcome:
    start = time.monotonic()
    status, output = execute(program)
    outcome = Outcome(Path(program).name, time.monotonic() - start)
    judge(outcome, status, output)
    return outcome


def show(outcome: Outcome) -> None:
    verdict = "FAIL" if outcome.failures else "ok"
    print(f"{verdict:4} {outcome.program:40} {outcome.passed:5} passed {outcome.seconds:6.1f} s")
    for label, reports in (("FAILED", outcome.failures), ("SKIPPED", outcome.skips)):
        for report in reports:
            print(f"{label} {outcome.program}: {report}\n")
    sys.stdout.flush()


def main(programs: list[str]) -> int:
    outcomes = []
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        # The Python files take longest, and starting them first keeps every core busy to the end.
        jobs = [pool.submit(run, program) for program in sorted(programs, key=lambda name: not name.endswith(".py"))]
        try:
            for job in as_completed(jobs):
                outcomes.append(job.result())
                show(outcomes[-1])
        except KeyboardInterrupt:
            pool.shutdown(wait=False, cancel_futures=True)
            for leader in list(running):
                end_group(leader)
            return 1
    passed = sum(outcome.passed for outcome in outcomes)
    failed = sum(len(outcome.failures) for outcome in outcomes)
    print(f"{passed} passed, {failed} failed, {sum(len(outcome.skips) for outcome in outcomes)} skipped")
    return 1 if failed or not outcomes else 0


if __name__ == "__main__":
    if sys.argv[1:2] == ["--python"]:
        run_python_file(Path(sys.argv[2]))
    else:
        sys.exit(main(sys.argv[1:]))
