"""Calls checker.py as Terry does: under the name of its built form, on plain files."""

import os
import shutil
import sys
from pathlib import Path

source = Path(__file__).with_name("checker.py")
files = ["input.txt", "output.txt"]
for given, name in zip(sys.argv[1:], files):
    shutil.copyfile(given, name)
sys.argv = ["checker.linux.x86_64", *files]
# The built solution can be run already, and the sandbox lets nobody change a file's mode.
vars(os)["chmod"] = lambda *_: None
exec(  # noqa: S102 - the package's checker runs in this same sandboxed process.
    compile(source.read_bytes(), source, "exec"),
    {"__name__": "__main__", "__file__": str(source)},
)
