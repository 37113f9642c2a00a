"""An adapter around the program in SOURCES.

It gives the program the arguments and streams of its own protocol, and translates its
verdict for the host: the contest system that runs it. It starts no process, since some
hosts forbid that.
"""

from __future__ import annotations

import atexit
import gc
import importlib.util
import json
import math
import os
import re
import shutil
import sys
import tempfile
import threading
import traceback
from contextlib import suppress
from types import ModuleType
from typing import Any, NoReturn

# settings
HOST, SCORE, POINTS = "kattis", "none", "scale"
ROLE, OWN, FULL_SCORE = "checker", "testlib", 1.0
CALLS = [["", "{input}", "{output}", "{answer}"]]
SOURCES = {"__main__": ""}
# end of settings

IS_CMS = HOST == "cms"
# Rejected if the number is 0; accepted with that share; accepted with those points.
SHARE, ACCEPTED, HAS_POINTS = range(3)


class Modules:
    """Imports the program's own modules from SOURCES."""

    def find_spec(self, name: str, *_: object) -> Any:
        loader: Any = self
        is_own = name in SOURCES
        return importlib.util.spec_from_loader(name, loader) if is_own else None

    def create_module(self, _: object) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__
        module.__file__ = name + ".py"
        code = compile(SOURCES[name], module.__file__, "exec", dont_inherit=True)
        exec(code, vars(module))  # noqa: S102


def move(path: str, flags: int, stream: int) -> None:
    opened = os.open(path, flags)
    if opened != stream:
        os.dup2(opened, stream)
        os.close(opened)


def copy(file: int, path: str) -> None:
    with open(file, "rb") as source, open(path, "wb") as target:
        shutil.copyfileobj(source, target)


def capture(stream: int) -> int:
    """Sends a stream to a temporary file, in memory or on disk as the host allows."""
    try:
        file = os.memfd_create("said")
    except (AttributeError, OSError):
        with tempfile.TemporaryFile() as temporary:
            file = os.dup(temporary.fileno())
    os.dup2(file, stream)
    return file


def captured(file: int | None) -> str:
    said = b"" if file is None else os.pread(file, os.fstat(file).st_size, 0)
    return said.decode(errors="replace")


def take(path: str) -> str | None:
    if not os.path.isfile(path):
        return None
    with open(path, errors="replace") as file:
        text = file.read()
    os.remove(path)
    return text


def marked(said: str, mark: str) -> float | None:
    """Reads the score after testlib's mark, unless the mark is only in a message."""
    quoting = r"wrong answer |wrong output format |unexpected eof |ok .*[\"']"
    for line in reversed(said.splitlines()):
        for found in re.finditer(re.escape(mark) + r"([-+.\deE]+)", line):
            if not re.search(quoting, line[: found.start()]):
                with suppress(ValueError):
                    return float(found[1])
    return None


def read(code: int, out: str, err: str, folder: str) -> tuple[int, float]:
    """Reads the program's verdict, and raises an error if it gave none."""
    if OWN == "testlib":
        part, points = marked(err, "partially correct ("), marked(err, "points ")
        if part is not None and code in (part % 256, (part + 50) % 256):
            return SHARE, part / (100 if FULL_SCORE == 1 else FULL_SCORE)
        if code == 7 and points is not None:
            return HAS_POINTS, points
        return SHARE, {0: 1, 1: 0, 2: 0, 4: 0, 8: 0}[code]
    if OWN == "kattis":
        share, score = take(folder + "score_multiplier.txt"), take(folder + "score.txt")
        if code == 42 and share is not None:
            return ACCEPTED, float(share)
        if code == 42 and score is not None:
            return HAS_POINTS, float(score)
        return SHARE, {42: 1, 43: 0}[code]
    if code != 0:
        raise ValueError(code)
    if OWN == "tcframe":
        words = out.split() or err.split()
        if words[0] != "OK":
            return SHARE, {"AC": 1, "WA": 0}[words[0]]
        if words[1].endswith("%"):
            return ACCEPTED, float(words[1][:-1]) / 100
        return HAS_POINTS, float(words[1])
    return SHARE, float(json.loads(out)["score"] if OWN == "terry" else out.split()[0])


def run(arguments: list[str]) -> int:
    """Runs the program to its end, and returns its exit code."""
    modules: Any = Modules()
    sys.meta_path.insert(0, modules)
    sys.argv[1:] = arguments
    program = sys.modules["__main__"] = ModuleType("__main__")
    code = 0
    try:
        modules.exec_module(program)
    except SystemExit as ending:
        if isinstance(ending.code, str):
            print(ending.code, file=sys.stderr)
        code = ending.code if isinstance(ending.code, int) else int(bool(ending.code))
    except BaseException:  # noqa: BLE001
        traceback.print_exc()
        code = 1
    for thread in threading.enumerate():
        if thread is not threading.current_thread() and not thread.daemon:
            thread.join()
    atexit._run_exitfuncs()
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError):
            stream.flush()
    # This closes the files that it has left open.
    vars(program).clear()
    gc.collect()
    return code & 255


def main() -> NoReturn:
    given = sys.argv[1:]
    keys = [re.split("[-.]", word)[0] for word in given]
    call = next((call for call in CALLS if call[0] in keys), CALLS[0])[1:]
    worth = next((float(word[7:]) for word in given if word.startswith("points=")), 1)
    if ROLE == "validator":
        path = given[0] if IS_CMS and given else "/dev/stdin"
        if path != "/dev/stdin":
            move(path, os.O_RDONLY, 0)
        code = run([path if word == "{input}" else word for word in call])
        is_valid = code == (42 if OWN == "kattis" else 0)
        os._exit([[43, 42], [1, 0]][IS_CMS][is_valid])

    host_out, host_err = os.dup(1), os.dup(2)
    files = {"{left}": "/dev/null"}
    folder, own_folder = "" if IS_CMS else os.path.abspath(given[2]) + "/", None
    if IS_CMS and "{folder}" in call:
        with suppress(OSError):
            own_folder = tempfile.mkdtemp()
        folder = (own_folder or ".") + "/"
    if IS_CMS and ROLE == "interactor":
        files.update(zip(["{from}", "{to}"], given))
        files.update({"{input}": "input.txt", "{answer}": "/dev/null"})
    else:
        files.update(
            zip(["{input}", "{answer}", "{output}"], map(os.path.abspath, given))
        )
    if ROLE == "checker":
        if not IS_CMS:
            files["{output}"] = folder + "adapter-output"
            copy(os.dup(0), files["{output}"])
        move(files["{output}"], os.O_RDONLY, 0)
    elif OWN == "cms":
        if not IS_CMS:
            files["{from}"], files["{to}"] = (f"/dev/fd/{os.dup(n)}" for n in (0, 1))
            copy(os.open(files["{input}"], os.O_RDONLY), folder + "input.txt")
            os.chdir(folder)
        move("input.txt", os.O_RDONLY, 0)
    elif IS_CMS:
        # Opens the FIFOs in the order that the solution does, or both would block.
        move(files["{to}"], os.O_WRONLY, 1)
        move(files["{from}"], os.O_RDONLY, 0)
        # Keeps a reader, so that writing to a solution that has ended is no error.
        os.open(files["{to}"], os.O_RDONLY | os.O_NONBLOCK)
    said_out = capture(1) if ROLE == "checker" or OWN == "cms" else None
    said_err = capture(2)
    sys.stdin = os.fdopen(0, closefd=False)
    sys.stdout = os.fdopen(1, "w", closefd=False)
    files["{folder}"] = folder
    code = run([files.get(word, word) for word in call])

    message, ruling, value = captured(said_err), None, 0.0
    with suppress(LookupError, TypeError, ValueError):
        ruling, value = read(code, captured(said_out), message, folder)
    keeps_points = ruling == HAS_POINTS and POINTS != "scale"
    share = 1 if keeps_points else value / FULL_SCORE if ruling == HAS_POINTS else value
    if folder:
        message = take(folder + "judgemessage.txt") or message
        for name in ("adapter-output", "input.txt"):
            with suppress(OSError):
                os.remove(folder + name)
    if own_folder:
        shutil.rmtree(own_folder)
    if not IS_CMS:
        with open(folder + "judgemessage.txt", "w", encoding="utf-8") as file:
            file.write(message)
    most = math.inf if SCORE == "unbounded" else 1 + 1e-9
    if ruling is None or not math.isfinite(value) or not 0 <= share <= most:
        os.write(host_err, f"exit code {code}, and no verdict: {message}\n".encode())
        os._exit(3)
    if IS_CMS:
        word = "wrong" if share <= 0 else "partial" if share < 1 else "success"
        more = "".join(f"ADMIN_MESSAGE: {line}\n" for line in message.splitlines()[:1])
        os.write(host_out, f"{share}\n".encode())
        os.write(host_err, f"translate:{word}\n{more}".encode())
        os._exit(0)
    if (ruling == SHARE and share == 0) or (SCORE == "none" and share < 1):
        os._exit(43)
    if keeps_points or SCORE == "points":
        kept = min(value, worth) if POINTS == "cap" else value
        with open(folder + "score.txt", "w") as file:
            print(kept if keeps_points else min(share, 1) * worth, file=file)
    elif share < 1:
        with open(folder + "score_multiplier.txt", "w") as file:
            print(share, file=file)
    os._exit(42)


if __name__ == "__main__":
    main()
