"""Whatever the disk and the MPI library do, exit 0 means a whole file, and --resume mends all else.

FAULT_RUNS sets the number of seeded runs.
"""

import os
import random
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from conftest import MPI, SLOW, THREADS, contents, mpirun, place_of_tiles, ranks, run, undisturbed

RUNS = int(os.environ.get("FAULT_RUNS", "42"))
FAULTS = ["fail", "short", "full", "lost", "torn", "sync", "quiet_sync"]
# Open MPI's components for collective writes: thermscan's choice, its own, and its own on Lustre.
COMPONENTS = ["individual", "vulcan", "dynamic_gen2"]
# A component that reads and rewrites what lies between the tiles of a round.
DATA_SIEVING = ["--mca", "fcoll", "two_phase"]

# Tiles that are contiguous and tiles that are not, failed points, and a tally that is not zero.
SCAN = """model = "axion"
k = { log = [0.001, 10], points = 300 }
observables = ["number_rate", "distribution"]
fixed = { T = 1e6, T_max = 1e3 }
[axes]
fa = [0, 1e10, 1e11]
ct = { linear = [0, 1], points = 20 }
"""


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return undisturbed(SCAN, tmp_path_factory.mktemp("whole"))


def attempt(command):
    return subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)


@pytest.mark.parametrize("seed", range(RUNS))
def test_a_fault_at_a_random_place_never_gives_a_wrong_file(seed, faulty_disk, whole):
    Path("scan.toml").write_text(SCAN)
    generator = random.Random(seed)
    fault = FAULTS[seed % len(FAULTS)]
    count = generator.randint(1, 4)
    io = generator.choice(["collective", "collective", "rank0"])
    component = ["--mca", "fcoll", generator.choice(COMPONENTS)]
    ending = generator.choice([".partial"] * 5 + [".partial.new"])
    rank = generator.randrange(count) if (io, ending) == ("collective", ".partial") else 0
    place = generator.randint(1, 6) if "sync" in fault else round(400 ** generator.random())
    # The number of calls depends on the ranks and on timing, so go back until the fault is met.
    while not Path("met").exists():
        Path("scan.h5").unlink(missing_ok=True)
        disk = faulty_disk(
            FAULT=fault,
            FAULT_IN=ending,
            FAULT_AT=place,
            FAULT_RANK=rank,
            FAULT_SHARE=generator.randint(1, 99),
            FAULT_LOG="met",
        )
        result = attempt([*mpirun(count), *component, *disk, MPI, "scan", "--io", io])
        assert result.returncode in [0, 1], result.stderr
        if result.returncode == 0:
            assert contents("scan.h5") == whole
        # Only rank 0 is sure to write.
        assert Path("met").exists() or (place, rank) != (1, 0)
        place, rank = ((place + 2) // 3, rank) if place > 1 else (1, 0)
    if result.returncode == 1:
        assert "error:" in result.stderr and not Path("scan.h5").exists()
        run(*generator.choice([[THREADS], ranks(generator.randint(1, 4))]), "scan", "--resume")
    assert contents("scan.h5") == whole
    assert sorted(os.listdir()) == ["met", "scan.h5", "scan.toml"]


@pytest.mark.parametrize("component", COMPONENTS)
def test_a_dropped_collective_write_is_mended(component, faulty_disk, whole):
    Path("scan.toml").write_text(SCAN)
    disk = faulty_disk(FAULT="lost", FAULT_AT=1, FAULT_RANK=0)
    log = run(*mpirun(4), "--mca", "fcoll", component, *disk, MPI, "scan").stderr
    assert "mended through rank 0" in log
    assert contents("scan.h5") == whole


def test_a_rank_whose_writes_are_all_lost_is_noticed_early(faulty_disk, tmp_path_factory):
    # The writes are tested every two seconds, so the scan must take several times as long.
    scan = SLOW.replace("points = 600", "points = 3600")
    unbroken = undisturbed(scan, tmp_path_factory.mktemp("long"))
    Path("scan.toml").write_text(scan)
    disk = faulty_disk(FAULT="lost", FAULT_LASTS=1, FAULT_RANK=1)
    log = run(*mpirun(2), *disk, MPI, "scan").stderr
    assert "rank 0 writes for all from here on" in log
    damaged, tiles = re.search(r"(\d+) of (\d+) tiles do not match", log).groups()
    assert int(damaged) < int(tiles) / 3
    assert contents("scan.h5") == unbroken


def test_a_file_that_never_reads_back_does_not_get_its_name(faulty_disk, whole):
    """Each write wipes out the rest of its page, so that mending one tile damages the next."""
    Path("scan.toml").write_text(SCAN)
    run(THREADS, "scan", "-o", "whole.h5")
    disk = faulty_disk(FAULT="page", FAULT_LASTS=1, **place_of_tiles("whole.h5", "rate_strict"))
    assert "loses data" in run(*disk, THREADS, "scan", status=1).stderr
    assert not Path("scan.h5").exists()
    # Under no name does it pass for a result.
    shutil.copy("scan.h5.partial", "copy.h5")
    assert "unfinished" in run(THREADS, "export", "copy.h5", status=2).stderr
    run(THREADS, "scan", "--resume")
    assert contents("scan.h5") == whole


def test_storage_that_hangs_during_the_preparation_ends_the_job(faulty_disk):
    Path("scan.toml").write_text(SCAN)
    disk = faulty_disk(FAULT="stall", FAULT_IN=".partial.new", FAULT_AT=2)
    log = run(*mpirun(2), *disk, MPI, "scan", "--io-timeout", "1", status=1).stderr
    assert "to prepare the output" in log and os.listdir() == ["scan.toml"]


@pytest.mark.parametrize("sieving", ["default", "on"])
def test_a_stale_read_inside_mpi_io_is_avoided_or_mended(sieving, faulty_disk):
    scan = 'model = "rhn"\nschemes = "fallback"\ntolerance = 1e-6\n'
    grid = "k = { log = [1, 20], points = 600 }\naxes.ht = [0.4, 0.6, 0.8, 0.9]"
    expected = undisturbed(scan + grid, Path())
    tiles = place_of_tiles("scan.h5", "rate_fallback", end="rate_fallback_error")
    disk = faulty_disk(STALE_AT=1, STALE_COUNT=100, STALE_IN_TILES=1, FAULT_LOG="met", **tiles)
    setting = DATA_SIEVING if sieving == "on" else []
    log = run(*mpirun(2), *setting, *disk, MPI, "scan", "-o", "out.h5").stderr
    assert Path("met").exists() == ("mended through rank 0" in log) == (sieving == "on")
    assert contents("out.h5") == expected


@pytest.mark.parametrize(
    "fault, place",
    # The first opening is the rank's own, and the second that of MPI-IO.
    [("open", 2), ("stall", 1)],
)
def test_a_rank_that_is_stuck_in_mpi_io_ends_the_job(fault, place, faulty_disk, whole):
    Path("scan.toml").write_text(SCAN)
    disk = faulty_disk(FAULT=fault, FAULT_AT=place, FAULT_RANK=1)
    result = attempt([*mpirun(2), *disk, MPI, "scan", "--io-timeout", "2"])
    assert result.returncode == 1 and "--io rank0" in result.stderr, result.stderr
    assert fault == "open" or not Path("scan.h5.lock").exists()
    run(*ranks(2), "scan", "--resume")
    assert contents("scan.h5") == whole


def test_resume_claims_the_space_again(faulty_disk):
    axis = "axes.g2 = { linear = [0.5, 0.7], points = 500 }"
    Path("scan.toml").write_text(f'model = "rhn"\nk = {{ log = [1, 10], points = 1000 }}\n{axis}')
    run(*faulty_disk(FAULT="fail", FAULT_AT=5), THREADS, "scan", status=1)
    # As after a copy to another disk.
    run("cp", "--sparse=always", "scan.h5.partial", "copy")
    Path("copy").replace("scan.h5.partial")
    before = Path("scan.h5.partial").stat()
    assert 512 * before.st_blocks < before.st_size / 2
    run(*faulty_disk(FAULT="fail", FAULT_AT=2), THREADS, "scan", "--resume", status=1)
    assert 512 * Path("scan.h5.partial").stat().st_blocks >= before.st_size
