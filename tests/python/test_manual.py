"""Runs the commands that README.md and the pages of docs/ show.

Each page has a folder of its own, with copies of the examples. Its code blocks are taken in order:
one that follows a line `<!-- file: NAME -->` is written to that file, and any other `sh` block is
run with `bash -e`.
"""

import os
import re
import shlex
import shutil
import sys
import textwrap
from pathlib import Path

import pytest
from conftest import MPI, REPOSITORY, THREADS, run

PAGES = [*REPOSITORY.glob("README.md"), *sorted(REPOSITORY.glob("docs/*.md"))]
EXAMPLES = ["scans", "models", "slurm", "docs/python"]

BLOCK = re.compile(
    r"(?:^ *<!-- file: (?P<file>\S+) -->\n)?"
    r"^ *```(?P<language>[^\n`]*)\n(?P<text>.*?)^ *```$",
    re.MULTILINE | re.DOTALL,
)
# These install, build or need Slurm, which .ci/run and test_slurm.py do. A command goes on over
# lines that end in a backslash.
SKIPPED = re.compile(
    r"^(?:cargo |sbatch |sudo |module |git clone|\.ci/run)(?:.*\\\n)*.*", re.MULTILINE
)


def environment(folder, build):
    """An environment in which `thermscan` is this build, and `python` this interpreter."""
    (folder / "thermscan").symlink_to(build)
    # Through a link, Python would not find its virtual environment.
    python = folder / "python"
    python.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} "$@"\n')
    python.chmod(0o755)
    return {**os.environ, "PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_commands_of_a_page_succeed(page, tmp_path_factory):
    for folder in EXAMPLES:
        shutil.copytree(REPOSITORY / folder, folder)
    build = MPI if page.name == "clusters.md" else THREADS
    variables = environment(tmp_path_factory.mktemp("bin"), build)
    source = page.read_text(encoding="utf-8")
    blocks = list(BLOCK.finditer(source))
    marks = len(re.findall(r"^ *<!-- file:", source, re.MULTILINE))
    assert marks == sum(bool(block["file"]) for block in blocks), "a file mark has no block"
    for block in blocks:
        text = textwrap.dedent(block["text"])
        if block["file"]:
            path = Path(block["file"])
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8")
        elif block["language"] == "sh":
            # With -x, the log of a failure ends at the command that failed.
            run("bash", "-e", "-x", "-c", SKIPPED.sub("", text), env=variables, input="")
