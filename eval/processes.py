"""Runs and times processes, within a time limit."""
import contextlib
import os
import select
import signal
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO

Argument = str | int | Path
Command = Sequence[Argument]
Stream = Path | IO[bytes]
NOWHERE = Path(os.devnull)
MESSAGE_LENGTH = 300  # characters quoted from what a failed program wrote


class Failure(Exception):
    """Ends a measurement, with a message for the user."""


@dataclass(frozen=True)
class Finished:
    seconds: float  # from the start of the process to its end
    messages: str


@dataclass(frozen=True)
class Usage:
    seconds: float
    peak_bytes: int


def opened(stream: Stream, mode: str) -> contextlib.AbstractContextManager[IO[bytes]]:
    if isinstance(stream, Path):
        return open(stream, mode)
    return contextlib.nullcontext(stream)


def has_ended_within(process: "subprocess.Popen[bytes]", limit: float | None) -> bool:
    """Popen.wait() with a limit polls, which would add milliseconds."""
    ended = os.pidfd_open(process.pid)
    try:
        return bool(select.select([ended], [], [], limit)[0])
    finally:
        os.close(ended)


def run(command: Command, *, stdin: Stream = NOWHERE, stdout: Stream = NOWHERE, limit: float | None = None) -> Finished:
    """After `limit` seconds, or on an interrupt, ends the process and all that it started."""
    words = [str(word) for word in command]
    name = Path(words[0]).name
    with opened(stdin, "rb") as source, opened(stdout, "wb") as sink, tempfile.TemporaryFile() as log:
        start = time.perf_counter()
        try:
            process = subprocess.Popen(words, stdin=source, stdout=sink, stderr=log, process_group=0)
        except OSError as error:
            raise Failure(f"cannot run {words[0]}: {error.strerror}") from error
        try:
            if not has_ended_within(process, limit):
                raise Failure(f"no end within {limit:g} s")
            seconds = time.perf_counter() - start
        except BaseException:
            os.killpg(process.pid, signal.SIGKILL)
            raise
        finally:
            process.wait()
        log.seek(0)
        messages = log.read().decode(errors="replace").strip()
    if process.returncode:
        raise Failure(f"{name} ended with status {process.returncode}: {messages[-MESSAGE_LENGTH:]}")
    return Finished(seconds, messages)


def output_of(command: Command, *, stdin: Stream = NOWHERE, limit: float | None = None) -> bytes:
    with tempfile.TemporaryFile() as output:
        run(command, stdin=stdin, stdout=output, limit=limit)
        output.seek(0)
        return output.read()


def run_with_memory(command: Command, *, stdin: Stream = NOWHERE, limit: float | None = None) -> Usage:
    """GNU time stands between, since a direct child would inherit this interpreter's peak."""
    with tempfile.NamedTemporaryFile("r") as peak:
        done = run(["/usr/bin/time", "--format=%M", f"--output={peak.name}", *command], stdin=stdin, limit=limit)
        return Usage(done.seconds, int(peak.read()) * 1024)
