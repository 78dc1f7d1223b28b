"""An axis from a long table, and what --dry-run says of a scan."""

import json
import re
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import THREADS, contents, ranks, run

SCAN = 'model = "rhn"\nk = [1, 3]\nschemes = "tuned"\naxes.sample = { file = "tables/points.txt" }'


def write_table(rows):
    table = np.random.default_rng(1).uniform(0.3, 0.9, (rows, 3))
    Path("tables").mkdir()
    np.savetxt("tables/points.txt", table, header="g1 g2 ht")
    Path("scan.toml").write_text(SCAN)
    return table


def test_a_table_beyond_the_limit_of_a_text_is_stored_once():
    table = write_table(1_000_000)
    assert Path("tables/points.txt").stat().st_size > 64 << 20
    run("bash", "-c", 'ulimit -v 400000; exec "$@"', "bash", THREADS, "scan")
    with h5py.File("scan.h5") as file:
        assert np.array_equal(np.c_[file["g1"], file["g2"], file["ht"]], table)
        numbers = sum(file[name].nbytes for name in set(file) - {"progress"})
    assert Path("scan.h5").stat().st_size < numbers + 100_000


def test_a_long_table_reaches_every_rank_and_comes_back_out_of_the_file():
    table = write_table(5000)
    run(*ranks(3), "scan")
    run(THREADS, "inspect", "scan.h5", "--extract", "again")
    run(THREADS, "scan", "again/scan.toml", "-o", "again.h5")
    assert contents("again.h5") == contents("scan.h5")
    with h5py.File("scan.h5") as file:
        # A reader of version 1 would look for the table among the inputs.
        assert file.attrs["format_version"] == 2
        assert json.loads(file.attrs["tables"])[0]["columns"] == ["g1", "g2", "ht"]
    table[4321, 1] += 1e-9
    np.savetxt("tables/points.txt", table, header="g1 g2 ht")
    assert "at point 4322" in run(THREADS, "scan", "--resume", status=2).stderr


@pytest.mark.parametrize(
    "scan",
    [
        'model = "rhn"\nk = 1\nschemes = "tuned"',
        'model = "mssm-gravitino"\nk = 1\nobservables = "yield"\nfixed = { T = 1e6, T_max = 1e8 }',
        'model = "axion"\nk = { log = [1, 2], points = 999 }\naxes.g3 = { log = [1, 2], points = 99 }',
    ],
)
def test_a_dry_run_knows_the_size(scan):
    Path("scan.toml").write_text(scan)
    forecast = re.search(r"\((\d+) bytes\)", run(THREADS, "scan", "--dry-run").stdout)
    run(THREADS, "scan")
    assert int(forecast[1]) == pytest.approx(Path("scan.h5").stat().st_size, rel=0.25)
