"""The file as h5py, xarray and h5dump see it, and the formulas as SymPy does."""

import json
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
import sympy
import xarray as xr
from conftest import REPOSITORY, THREADS, ranks, run

# Every axis has the same length, so a reader that matched them by length would mix them up.
SQUARE = """model = "sm-graviton"
k = [0.5, 1, 3]
fixed.kappa = 1
[axes]
g3 = [0.6, 0.8, 1.0]
pair = { g1 = [0.3, 0.35, 0.4], g2 = [0.6, 0.55, 0.5] }
ht = [0.1, 0.5, 0.9]
"""


def rate(*arguments):
    return json.loads(run(THREADS, "rate", *arguments, "--format", "json").stdout)


@pytest.fixture(params=["threads", "ranks"])
def square(request):
    Path("scan.toml").write_text(SQUARE)
    run(*([THREADS] if request.param == "threads" else ranks(2)), "scan")
    return "scan.h5"


@pytest.mark.parametrize("engine", ["h5netcdf", "netcdf4"])
def test_xarray_names_every_axis(square, engine):
    expected = rate("sm-graviton", "--k", "3", "--set", "kappa=1,g3=0.6,g1=0.35,g2=0.55,ht=0.9")
    with xr.open_dataset(square, engine=engine) as scan:
        assert scan["rate_tuned"].dims == ("g3", "pair", "ht", "k")
        point = scan["rate_tuned"].sel(g3=0.6, pair=1, ht=0.9, k=3)
        assert (float(point), float(point["g2"])) == (expected["tuned"][0], 0.55)


def test_h5py_sees_scales_units_and_provenance(square):
    with h5py.File(square) as scan:
        rates = scan["rate_strict"]
        assert rates.dtype == np.float64
        assert [axis[0].name for axis in rates.dims] == ["/g3", "/pair", "/ht", "/k"]
        for name in set(scan) - {"progress"}:
            assert "^n" not in scan[name].attrs["units"] and scan[name].attrs["description"]
        assert "Debye" in scan["mass_squared_G"].attrs["mass_convention"]
        assert scan.attrs["format_version"] == 1 and scan.attrs["scan_text"] == SQUARE
        assert json.loads(scan.attrs["parameters"]) == {"lam": 0.126, "kappa": 1}
        assert json.loads(scan.attrs["masses"])["V[3]"] == "2*g3^2"
        assert len(json.loads(scan.attrs["matrix_elements"])) == 4


def test_h5dump_reads_all_of_it(square):
    dump = run("h5dump", square).stdout
    assert 'DATASET "rate_tuned"' in dump and "DIMENSION_SCALE" in dump


@pytest.mark.parametrize("name", ["rhn", "qgp-photon", "axion", "mssm-gravitino", "dark-photon"])
def test_sympy_finds_the_printed_formulas_equal_to_the_reference(name):
    derived = json.loads(run(THREADS, "derive", name, "--format", "json").stdout)
    reference = json.loads((REPOSITORY / f"tests/reference/{name}_result.json").read_text())
    assert derived["mat2"].keys() == reference["mat2"].keys()
    for key, formula in reference["mat2"].items():
        difference = sympy.sympify(f"{derived['mat2'][key]} - ({formula})")
        assert sympy.simplify(difference.subs("u", sympy.sympify("-s - t"))) == 0


def test_the_leading_logarithm_is_how_the_strict_rate_depends_on_the_mass():
    formula = json.loads(run(THREADS, "derive", "rhn", "--format", "json").stdout)["leading_log"]
    scaled = []
    for g1 in [0.1, 0.4]:
        point = {"k": 1.5, "y": 1, "g1": g1, "g2": 0}
        strict = rate("rhn", "--k", "1.5", "--set", f"y=1,g1={g1},g2=0,ht=0")["strict"][0]
        scaled.append((strict - float(sympy.sympify(formula).subs(point))) / g1**2)
    assert scaled[0] == pytest.approx(scaled[1], rel=1e-10)


def example(name, *arguments):
    return run(sys.executable, str(REPOSITORY / "docs/python" / name), *arguments).stdout


def test_the_example_that_draws_the_graviton_figure():
    run(THREADS, "scan", str(REPOSITORY / "scans/graviton.toml"))
    example("graviton_figure.py", "graviton.h5", "figure.png")
    assert Path("figure.png").read_bytes().startswith(b"\x89PNG")


def test_the_example_that_reads_lazily(square):
    with h5py.File(square) as scan:
        rates = np.array([scan[f"rate_{s}"][..., 2] for s in ["strict", "subtracted", "tuned"]])
    expected = (np.ptp(rates, axis=0) / rates.max(axis=0)).max()
    assert float(example("read_large_scan.py", square)) == expected
