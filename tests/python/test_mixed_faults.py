"""Stale reads, lost writes and kills together, on one host and on several that cache the output.

No job may hang, exit 0 means the right file, and --resume ends with the same bits. FAULT_RUNS sets
the number of seeded runs.
"""

import os
import random
import subprocess
from pathlib import Path

import pytest
from cluster import NETWORK_FOLDER, SHARED_PAGES, open_mpi
from conftest import MPI, THREADS, contents, mpirun, place_of_tiles, run, undisturbed

RUNS = int(os.environ.get("FAULT_RUNS", "24"))
FAULTY_JOBS = 3
# Tiles that alternate within pages, and enough work for some checkpoints.
SCAN = """model = "rhn"
schemes = ["tuned", "fallback"]
tolerance = 1e-5
k = { log = [1, 20], points = 400 }
observables = ["number_rate"]
axes.ht = { linear = [0.4, 0.9], points = 6 }
"""
LIBRARIES = [
    [],
    ["--mca", "io", "romio321"],
    ["--mca", "fcoll", "two_phase"],
    SHARED_PAGES,
]


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """The contents of the file, and the settings that tell the faulty disk where its rates are."""
    folder = tmp_path_factory.mktemp("whole")
    return undisturbed(SCAN, folder), place_of_tiles(folder / "scan.h5", "rate_tuned")


def random_faults(generator, ranks):
    """Up to four faults, each at a random call. Early calls are the likeliest to be made at all."""

    def call(latest):
        return round(latest ** generator.random())

    kinds = [
        {"FAULT": generator.choice(["lost", "torn", "page"]), "FAULT_AT": call(300)},
        {"STALE_AT": call(300), "STALE_COUNT": generator.choice([1, 1, 3])},
        {"STALE_AT": call(10), "STALE_IN_TILES": 1},
        {"KILL_AT": call(600)},
    ]
    faults = {}
    for kind in generator.sample(kinds, generator.randint(1, len(kinds))):
        faults |= kind
    if generator.random() < 0.5:
        faults["FAULT_RANK"] = generator.randrange(ranks)
    return faults


@pytest.mark.parametrize("seed", range(RUNS))
def test_no_mix_of_faults_gives_a_wrong_file(seed, request, faulty_disk, whole):
    Path("scan.toml").write_text(SCAN)
    expected, places = whole
    generator = random.Random(seed)
    has_hosts = seed % 2 == 1
    name = f"seed{seed}.h5"
    output = f"{NETWORK_FOLDER}/{name}" if has_hosts else name
    stored = request.getfixturevalue("caches").server / name if has_hosts else Path(name)

    def job(with_faults):
        hosts, ranks = generator.choice([("n1,n2", 2), ("n1,n2,n3", 3), ("n1:2,n3:2", 4)])
        disk = faulty_disk(**random_faults(generator, ranks), **places) if with_faults else []
        program = [*disk, MPI]
        library = generator.choice(LIBRARIES)
        launched = [*mpirun(ranks), *library, *program]
        if has_hosts:
            launched = open_mpi(hosts, *library, program=program)
        io = generator.choice(["collective"] * 3 + ["rank0"])
        command = [*launched, "scan", "--resume", "-o", output, "--threads", "1", "--io", io]
        return subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)

    for number in range(FAULTY_JOBS + 1):
        result = job(with_faults=number < FAULTY_JOBS)
        print(result.args, result.returncode, result.stderr, sep="\n")
        assert "bug in thermscan" not in result.stderr
        if stored.exists():
            assert contents(stored) == expected
        if result.returncode == 0:
            break
    assert result.returncode == 0 and stored.exists()
    run(THREADS, "inspect", stored, "--verify")
