"""Stopped scans of other releases. h5py makes the files that another tiling or method would leave."""

import itertools
import json
import os
import shutil
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import REPOSITORY, THREADS, contents, ranks, run

RELEASED = REPOSITORY / "tests/released/1"
PARTIAL = "scan.h5.partial"
SCAN = """model = "axion"
k = { log = [1, 10], points = 30 }
observables = ["number_rate", "yield"]
fixed.T_max = 1e5
[axes]
T = { log = [1e3, 1e9], points = 7 }
fa = { log = [1e9, 1e12], points = 10 }
"""


def edit(file, name, change):
    value = json.loads(file.attrs[name])
    change(value)
    file.attrs[name] = json.dumps(value)


@pytest.fixture
def other_release():
    """A scan that stopped in the middle of its rates, in tiles of 1 x 4 x 7 values."""
    Path("scan.toml").write_text(SCAN)
    run(THREADS, "scan", "-o", "whole.h5")
    shutil.copy("whole.h5", PARTIAL)
    with h5py.File(PARTIAL, "a") as file:
        points, rates, integrated, relics = json.loads(file.attrs["schedule"])
        for stored in [points, integrated, relics]:
            stored["tile"] = [7, 10]
        rates["tile"] = [1, 4, 7]
        file.attrs["schedule"] = json.dumps([relics, points, rates, integrated])
        edit(file, "programs", lambda all: all[0].update(version="0.0.9", commit="abc", method=0))
        # Three temperatures are done, of 3 x 5 tiles each.
        file["progress/record"][:2] = [2 + 3 * 15, 3 + 7 * 15]
        for name in rates["variables"]:
            file[name][3:] = 0
        for name in integrated["variables"]:
            file[name][:] = 0


@pytest.mark.parametrize("program", [[THREADS], ranks(3)], ids=["threads", "ranks"])
def test_other_tiles_and_last_bits_are_kept_and_both_releases_named(other_release, program):
    with h5py.File(PARTIAL, "a") as file:
        file["rate_tuned"][:3] *= 1 + 1e-9
        kept = file["rate_tuned"][:3]
    assert "resuming after 47 of 108" in run(*program, "scan", "--resume").stderr
    with h5py.File("scan.h5") as file, h5py.File("whole.h5") as whole:
        assert np.array_equal(file["rate_tuned"][:3], kept)
        assert np.array_equal(file["rate_tuned"][3:], whole["rate_tuned"][3:])
        for name in set(whole) - {"progress", "rate_tuned"}:
            assert np.array_equal(file[name], whole[name])
        old, new = json.loads(file.attrs["programs"])
        assert (old["version"], old["first_tile"], new["first_tile"]) == ("0.0.9", 0, 47)
        assert f"({new['commit']}, " in run(program[-1], "--version").stdout
    report = run(THREADS, "inspect", "scan.h5").stdout
    assert "0.0.9, commit abc" in report and "after 47 tiles" in report


@pytest.mark.parametrize("name, change", [("rate_strict", 1e-5), ("yield_tuned", 1e-2)])
def test_a_change_beyond_the_accuracy_is_refused(other_release, name, change):
    with h5py.File(PARTIAL, "a") as file:
        file[name][:] *= 1 + change
    before = Path(PARTIAL).read_bytes()
    log = run(THREADS, "scan", "--resume", status=2).stderr
    assert "beyond the stated accuracy" in log and name in log
    assert Path(PARTIAL).read_bytes() == before


MASSIVE = 'model = "lepton-portal"\nobservables = ["yield"]\nfixed.T_max = 1e7\n'
SOLVE = 'solve = { parameter = "y", observable = "relic_density", value = 0.12 }'


@pytest.mark.parametrize(
    "rest, name, accepted, refused",
    [
        ("fixed.y = 1e-11", "yield_tuned", 1.5e-3, 3e-3),
        ("fixed.y = 1e-5", "yield_tuned", 8e-3, 1.5e-2),
        # The relic goes as the square of the coupling.
        (SOLVE, "solved_tuned", 7e-4, 1.5e-3),
    ],
    ids=["freeze-in", "loss term", "solved"],
)
def test_each_relic_is_held_to_its_own_accuracy(rest, name, accepted, refused):
    Path("scan.toml").write_text(MASSIVE + rest)
    run(THREADS, "scan", "-o", "whole.h5")
    for change, status in [(refused, 2), (accepted, 0)]:
        shutil.copy("whole.h5", PARTIAL)
        with h5py.File(PARTIAL, "a") as file:
            edit(file, "programs", lambda all: all[0].update(commit="abc", method=0))
            del file["progress/tile_checksums"]
            file[name][()] *= 1 + change
        log = run(THREADS, "scan", "--resume", status=status).stderr
        assert ("beyond the stated accuracy" in log) == (status == 2)


def test_what_no_value_depends_on_may_differ(other_release):
    def respell(result):
        result["mat2"] = {key: f"2*({text})/2" for key, text in reversed(result["mat2"].items())}
        result["running"]["beta"]["unused"] = "g1^3"

    with h5py.File(PARTIAL, "a") as file:
        edit(file, "result", respell)
        edit(file, "parameters", lambda parameters: parameters.update(unused=1))
        edit(file, "definition", lambda definition: definition["running"].append("unused"))
    run(THREADS, "scan", "--resume")
    assert contents("scan.h5")["rate_tuned"] == contents("whole.h5")["rate_tuned"]


def test_another_beta_function_is_refused(other_release):
    with h5py.File(PARTIAL, "a") as file:
        edit(file, "result", lambda result: result["running"]["beta"].update(g3="-g3^3/pi^2"))
    assert "the running" in run(THREADS, "scan", "--resume", status=2).stderr


@pytest.fixture
def first_release():
    shutil.copy(RELEASED / "stopped.toml", "scan.toml")
    shutil.copy(RELEASED / "stopped.h5.partial", PARTIAL)


def test_a_write_that_the_first_release_dropped_is_mended(first_release):
    with h5py.File(PARTIAL, "a") as file:
        before = file["rate_tuned"][:]
        file["rate_tuned"][10:12] = 0
    assert "lost write" in run(*ranks(2), "scan", "--resume").stderr
    with h5py.File("scan.h5") as file:
        np.testing.assert_allclose(file["rate_tuned"], before, rtol=1e-7, equal_nan=False)
        assert json.loads(file.attrs["programs"])[0]["commit"].startswith("368ad08")


def test_a_stopped_scan_beside_a_link_moves_behind_it(first_release):
    Path("scratch").mkdir()
    Path("scan.h5").symlink_to("scratch/scan.h5")
    assert "resuming after 24" in run(THREADS, "scan", "--resume").stderr
    assert os.listdir("scratch") == ["scan.h5"] and not Path(PARTIAL).exists()


def resume_with(faulty_disk, fault, write):
    words = faulty_disk(FAULT=fault, FAULT_IN=".partial.new", FAULT_AT=write, FAULT_LOG="met")
    return subprocess.run([*words, THREADS, "scan", "--resume"], capture_output=True, check=False)


def everything(path):
    with h5py.File(path) as file:
        names = ["/"]
        file.visit(names.append)
        attributes = {name: str(dict(file[name].attrs)) for name in names}
    return contents(path), attributes


def test_no_lost_write_to_a_new_file_goes_unseen_unless_it_changes_nothing(faulty_disk):
    def lose(write):
        shutil.copy(RELEASED / "stopped.toml", "scan.toml")
        shutil.copy(RELEASED / "stopped.h5.partial", PARTIAL)
        for name in ["scan.h5", "met"]:
            Path(name).unlink(missing_ok=True)
        return resume_with(faulty_disk, "lost", write).returncode

    assert lose(10**6) == 0
    expected = everything("scan.h5")
    for write in itertools.count(1):
        status = lose(write)
        if status == 0:
            assert everything("scan.h5") == expected, write
        else:
            assert status == 1
            assert sorted(os.listdir()) == ["met", PARTIAL, "scan.toml"]
            assert Path(PARTIAL).read_bytes() == (RELEASED / "stopped.h5.partial").read_bytes()
        if not Path("met").exists():
            break
    # The metadata, the coordinates, 24 tiles and the record have all been met.
    assert write > 40


@pytest.mark.parametrize("write", [20, 35])
def test_a_fault_while_the_values_are_copied_leaves_the_old_file(first_release, faulty_disk, write):
    assert resume_with(faulty_disk, "fail", write).returncode == 1
    os.remove("met")
    assert Path(PARTIAL).read_bytes() == (RELEASED / "stopped.h5.partial").read_bytes()
    assert sorted(os.listdir()) == [PARTIAL, "scan.toml"]
