"""The imports of the Rust source: stages import one way, and no files import each other in a circle.

A module is the tuple of its path, such as ("rate", "state"). Test code is left out.
"""

import graphlib
import re

from conftest import REPOSITORY

SOURCE = REPOSITORY / "src"
IMPORT = re.compile(r"^(pub )?use ((?:crate|super|self)::[^;]*);", re.MULTILINE)


def read_modules():
    modules = {}
    for path in SOURCE.rglob("*.rs"):
        parts = path.relative_to(SOURCE).with_suffix("").parts
        if not {"tests", "testing", "main"} & set(parts):
            code = re.split(r"#\[cfg\(test\)\]\n(?:pub )?mod \w+ \{", path.read_text())[0]
            modules[parts[:-1] if parts[-1] in ["mod", "lib"] else parts] = re.sub("//.*", "", code)
    return modules


MODULES = read_modules()


def paths_in(tree):
    """a::{b, c::{d, e}} has the paths a::b, a::c::d and a::c::e."""
    while innermost := re.search(r"([\w:]*)\{([^{}]*)\}", tree):
        members = [member.strip() for member in innermost[2].split(",") if member.strip()]
        tree = tree.replace(innermost[0], ",".join(innermost[1] + member for member in members))
    return tree.split(",")


def imports_of(module):
    """Each imported name with its full path, and whether it is only passed on to other modules."""
    code = MODULES[module]
    body = re.sub(r"mod \w+;", "", IMPORT.sub("", code))
    for is_public, tree in IMPORT.findall(code):
        for path in paths_in(tree):
            path, _, alias = path.partition(" as ")
            full = module
            for word in path.split("::"):
                full = {"crate": (), "super": full[:-1], "self": full}.get(word, (*full, word))
            name = alias or full[-1]
            yield name, full, bool(is_public) and not re.search(rf"\b{name}\b", body)


def home_of(path):
    """The module that defines what a path names."""
    length = max(length for length in range(len(path) + 1) if path[:length] in MODULES)
    for name, origin, _ in imports_of(path[:length]):
        if path[length : length + 1] == (name,) and origin != path:
            return home_of(origin)
    return path[:length]


def modules_used_by(module):
    used = {home_of(path) for _, path, is_passed_on in imports_of(module) if not is_passed_on}
    return used - {module}


def test_imports_are_followed_to_where_a_name_is_defined():
    assert paths_in("a::{b, c::{d, e}}") == ["a::b", "a::c::d", "a::c::e"]
    assert home_of(("rate", "Plasma")) == ("rate", "state")
    assert ("rate", "state") in modules_used_by(("evaluate", "rates"))


def test_no_files_import_each_other_in_a_circle():
    # A circle raises an error that names its files.
    order = graphlib.TopologicalSorter({module: modules_used_by(module) for module in MODULES})
    assert len(list(order.static_order())) == len(MODULES)


def test_a_stage_imports_only_from_those_before_it():
    stages = re.findall(r"^mod (\w+);", MODULES[()], re.MULTILINE)
    for module in filter(None, MODULES):
        for used in modules_used_by(module):
            assert stages.index(used[0]) <= stages.index(module[0]), (module, used)
