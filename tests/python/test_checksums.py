"""The checksums in a file: `inspect --verify` after a copy, and --resume on what it inherits."""

import itertools
import json
import shutil
import zlib
from pathlib import Path

import h5py
import pytest
from conftest import (
    REPOSITORY,
    SLOW,
    THREADS,
    contents,
    finish,
    ranks,
    run,
    start,
    tiles_done,
    wait_until,
)

SCAN = """model = "rhn"
schemes = ["tuned", "fallback"]
tolerance = 1e-3
k = { log = [1, 10], points = 9 }
observables = ["number_rate"]
axes.ht = { linear = [0.4, 0.9], points = 300 }
"""


@pytest.fixture
def finished():
    Path("scan.toml").write_text(SCAN)
    run(THREADS, "scan")
    return contents("scan.h5")


def flip_bit(path, offset):
    with open(path, "r+b") as file:
        file.seek(offset)
        byte = file.read(1)[0]
        file.seek(offset)
        file.write(bytes([byte ^ 1]))


def damage(path, variable, number=0):
    with h5py.File(path) as file:
        offset = file[variable].id.get_offset() + number * file[variable].dtype.itemsize
    flip_bit(path, offset)


def test_the_checksums_are_as_the_manual_defines_them(finished):
    expected = []
    with h5py.File("scan.h5") as file:
        for stored in json.loads(file.attrs["schedule"]):
            sizes = zip(file[stored["variables"][0]].shape, stored["tile"], strict=True)
            cuts = [[slice(i, i + part) for i in range(0, size, part)] for size, part in sizes]
            for tile in itertools.product(*cuts):
                expected += [zlib.crc32(file[name][tile].tobytes()) for name in stored["variables"]]
        assert list(file["progress/tile_checksums"]) == expected
        inputs = file["progress/input_checksums"]
        by_name = dict(zip(inputs.attrs["fields"].split(), inputs, strict=True))
        assert by_name["@scan_text"] == zlib.crc32(SCAN.encode())
        assert by_name["k"] == zlib.crc32(file["k"][:].tobytes())


def test_a_changed_bit_in_any_variable_is_found_and_named(finished):
    assert "match their checksums" in run(THREADS, "inspect", "scan.h5", "--verify").stdout
    with h5py.File("scan.h5") as file:
        sizes = {name: file[name].size for name in file if name != "progress"}
    for name, size in sizes.items():
        for number in [0, size - 1]:
            shutil.copy("scan.h5", "copy.h5")
            damage("copy.h5", name, number)
            log = run(THREADS, "inspect", "copy.h5", "--verify", status=1).stderr
            assert f"  {name}[" in log or f"coordinate `{name}`" in log, log


@pytest.mark.parametrize("text", [b"points = ", b'"tile":['])
def test_a_changed_bit_in_a_text_is_found(finished, text):
    flip_bit("scan.h5", Path("scan.h5").read_bytes().index(text) + len(text))
    assert "the attribute `" in run(THREADS, "inspect", "scan.h5", "--verify", status=1).stderr


def test_a_file_without_checksums_is_not_called_verified():
    old = REPOSITORY / "tests/released/1/finished.h5"
    assert "no checksums" in run(THREADS, "inspect", old, "--verify", status=2).stderr


def test_resume_refuses_a_damaged_result_and_mends_it_as_a_partial_file(finished):
    damage("scan.h5", "rate_fallback", 1000)
    assert "rename it to scan.h5.partial" in run(THREADS, "scan", "--resume", status=1).stderr
    Path("scan.h5").rename("scan.h5.partial")
    assert "unfinished" in run(THREADS, "inspect", "scan.h5").stdout
    assert "is damaged" in run(THREADS, "export", "scan.h5", status=1).stderr
    assert "1 of them from an earlier job" in run(THREADS, "scan", "--resume").stderr
    assert contents("scan.h5") == finished


@pytest.mark.parametrize("program", [[THREADS], ranks(3)], ids=["threads", "ranks"])
@pytest.mark.parametrize("is_copied", [False, True], ids=["in place", "from another release"])
def test_resume_mends_the_tiles_that_it_inherits(unbroken, program, is_copied):
    Path("scan.toml").write_text(SLOW)
    job = start(THREADS, "scan", "--threads", "1")
    wait_until(lambda: tiles_done() > 4)
    job.terminate()
    finish(job, 75)
    assert "finished tiles" in run(THREADS, "inspect", "scan.h5.partial", "--verify").stdout
    assert "unfinished" in run(THREADS, "inspect", "scan.h5", "--verify", status=2).stderr
    with h5py.File("scan.h5.partial", "a") as file:
        file["rate_tuned"][0] *= 2
        file["rate_fallback"][0, 0] *= 2
        if is_copied:
            (program_of_file,) = json.loads(file.attrs["programs"])
            file.attrs["programs"] = json.dumps([program_of_file | {"commit": "abc", "method": 0}])
    assert "mended through rank 0" in run(*program, "scan", "--resume").stderr
    assert contents("scan.h5") == unbroken
    run(THREADS, "inspect", "scan.h5", "--verify")
