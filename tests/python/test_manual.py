"""Runs the commands that README.md and the pages of docs/ show, and compares the quoted outputs.

Each page has a folder of its own, with copies of the examples. Its code blocks are taken in order:

| Block | Is |
|---|---|
| After a line `<!-- file: NAME -->` | Written to that file |
| `sh` | Run with `bash -e` |
| `text` | Compared with the standard output of the last `sh` block |
| `text`, after `<!-- refused: COMMANDS -->` | Compared with the errors of COMMANDS, which exit with 2 |

A quote is the whole output, except that a line `...` stands for any number of lines.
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

MARK = r"^ *<!-- (?P<mark>file|refused): (?P<argument>.+) -->\n"
BLOCK = re.compile(
    rf"(?:{MARK})?^ *```(?P<language>[^\n`]*)\n(?P<text>(?s:.*?))^ *```$", re.MULTILINE
)
# These install, build, benchmark or need Slurm, which .ci/run and test_slurm.py do. A command may
# start with variables, and goes on over lines that end in a backslash.
SKIPPED = re.compile(
    r"^(?:\w+=\S+ )*(?:cargo |conda |pip |sbatch |sudo |module |git clone|\.ci/run)(?:.*\\\n)*.*",
    re.MULTILINE,
)


def environment(folder, build):
    """An environment in which `thermscan` is this build, and `python` this interpreter."""
    (folder / "thermscan").symlink_to(build)
    # Through a link, Python would not find its virtual environment.
    python = folder / "python"
    python.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} "$@"\n')
    python.chmod(0o755)
    return {**os.environ, "PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}


def quotes(quote, output):
    """Whether the quote is this output. Spaces at the end of a line do not count."""
    pattern = ""
    for line in quote.rstrip().splitlines():
        pattern += r"(?:.*\n)*" if line == "..." else re.escape(line.rstrip()) + r" *\n"
    return re.fullmatch(pattern, output.rstrip() + "\n") is not None


@pytest.mark.parametrize(
    "quote, expected",
    [
        ("a\n1.5\nc\n", True),
        ("a\n...\n", True),
        ("...\n1.5\n...\n", True),
        ("a\n1.5\n", False),
        ("a\n1.6\nc\n", False),
        ("a\n1\n...\n", False),
        ("...\nc\n...\na\n...\n", False),
    ],
)
def test_a_quote_leaves_out_only_what_it_marks(quote, expected):
    assert quotes(quote, "a\n1.5\nc\n") == expected


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_commands_of_a_page_succeed_and_print_what_it_quotes(page, tmp_path_factory):
    for folder in EXAMPLES:
        shutil.copytree(REPOSITORY / folder, folder)
    build = MPI if page.name == "clusters.md" else THREADS
    variables = environment(tmp_path_factory.mktemp("bin"), build)
    source = page.read_text(encoding="utf-8")
    blocks = list(BLOCK.finditer(source))
    marks = len(re.findall(MARK, source, re.MULTILINE))
    assert marks == sum(bool(block["mark"]) for block in blocks), "a mark has no block"

    output = ""
    for block in blocks:
        text = textwrap.dedent(block["text"])
        if block["mark"] == "file":
            path = Path(block["argument"])
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8")
        elif block["mark"] == "refused":
            errors = run("bash", "-e", "-c", block["argument"], env=variables, status=2).stderr
            assert quotes(text, errors), f"the page quotes\n{text}\nbut the errors are\n{errors}"
        elif block["language"] == "sh":
            # With -x, the log of a failure ends at the command that failed.
            commands = SKIPPED.sub("", text)
            output = run("bash", "-e", "-x", "-c", commands, env=variables, input="").stdout
        elif block["language"] == "text":
            assert quotes(text, output), f"the page quotes\n{text}\nbut the output is\n{output}"


def anchors(page):
    """The names that GitHub gives to the headings of a page."""
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_of_a_page_lead_somewhere(page):
    prose = re.sub(r"`[^`]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
