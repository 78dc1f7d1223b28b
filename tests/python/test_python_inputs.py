"""Quantities, masks and tables as arguments, and the messages of a sampler's loop."""

import logging
import os
import pydoc
import signal
import threading
import warnings
from pathlib import Path

import astropy.units as u
import h5py
import netCDF4
import numpy as np
import pandas as pd
import pint
import pytest
import thermscan
import xarray as xr
from astropy.table import MaskedColumn, QTable, Table
from astropy.utils.masked import Masked
from conftest import SLOW
from thermscan import InputError, ResultWarning

pytestmark = pytest.mark.filterwarnings("ignore::thermscan.ResultWarning")
PINT = pint.UnitRegistry()
AXION, RHN = thermscan.Model("axion"), thermscan.Model("rhn")
G2 = [0.5, 0.6]


def series(value, unit):
    column = pd.Series([value])
    column.attrs["units"] = unit
    return column


QUANTITIES = {
    "astropy": lambda value, unit: value * u.Unit(unit),
    "pint": lambda value, unit: PINT.Quantity(value, unit),
    "attribute": lambda value, unit: xr.DataArray(value, attrs={"units": unit}),
    "wrapped": lambda value, unit: xr.DataArray(PINT.Quantity(np.array(float(value)), unit)),
}
ARRAYS = {
    "list": lambda value, unit: [value * u.Unit(unit)],
    "objects": lambda value, unit: pd.Series([PINT.Quantity(value, unit), None])[:1],
    "column": lambda value, unit: Table({"x": [value]}, units={"x": unit})["x"],
    "series": series,
}


def each(makers):
    return pytest.mark.parametrize("of", makers.values(), ids=makers)


def assert_close(found, expected):
    """A conversion costs a few roundings, which the steps of a relic can magnify."""
    np.testing.assert_allclose(found, expected, rtol=1e-9, equal_nan=False)


def scanned(definition, name="rate_tuned"):
    with h5py.File(thermscan.scan(definition, "out.h5", overwrite=True)) as file:
        return file[name][...]


@each(QUANTITIES | ARRAYS)
def test_energies_are_converted_to_gev(of):
    given = {"fa": of(1e7, "TeV")}
    relic = AXION.relic(of(1e3, "TeV"), given, mass=of(10, "keV"))["relic_density"]["tuned"]
    assert_close(relic, AXION.relic(1e6, {"fa": 1e10}, mass=1e-5)["relic_density"]["tuned"])
    hot, plain = {"temperature": of(1e9, "MeV")}, {"temperature": 1e6}
    assert_close(AXION.rate(3, given, **hot), AXION.rate(3, {"fa": 1e10}, **plain))
    assert_close(
        AXION.integrated(given, **hot)["number_rate"]["tuned"],
        AXION.integrated({"fa": 1e10}, **plain)["number_rate"]["tuned"],
    )
    graviton = thermscan.Model("sm-graviton")
    assert_close(
        graviton.rate(3, {"kappa": of(1e-9, "TeV**-1")}, **plain),
        graviton.rate(3, {"kappa": 1e-12}, **plain),
    )


@each(QUANTITIES)
def test_the_options_of_a_relic_are_converted(of):
    goal = {"solve": "fa", "target": pd.Series({"delta_neff": 0.01}), "schemes": "tuned"}
    bounds = of(1e5, "TeV"), of(1e9, "TeV")
    found = AXION.relic(1e8, t_min=of(1, "TeV"), g_star=of(200, ""), bounds=bounds, **goal)
    expected = AXION.relic(1e8, t_min=1e3, g_star=200, bounds=(1e8, 1e12), **goal)
    assert_close(found["solved"]["tuned"], expected["solved"]["tuned"])


@each(QUANTITIES)
def test_the_quantities_of_a_scan_are_converted(of):
    def scan(of):
        return {
            "model": "axion",
            "observables": ["relic_density"],
            "fixed": {"mass": of(10, "keV"), "fa": of(1e7, "TeV")},
            "axes": {"T_max": {"log": [of(1e2, "TeV"), of(1e3, "TeV")], "points": 2}},
            "relic": {"t_min": of(1, "TeV")},
        }

    expected = AXION.relic([1e5, 1e6], {"fa": 1e10}, mass=1e-5, t_min=1e3)["relic_density"]
    assert_close(scanned(scan(of), "relic_density_tuned"), expected["tuned"])


def test_a_ratio_of_quantities_is_a_pure_number():
    for ratio in [3000 * u.MeV / u.GeV, 3000 * PINT.MeV / PINT.GeV, 300 * u.percent]:
        assert_close(RHN.rate(ratio), RHN.rate(3))
    assert_close(RHN.rate(3, {"y": 90 * u.deg}), RHN.rate(3, {"y": np.pi / 2}))
    assert_close(AXION.rate(3, temperature=u.Dex(3, u.dex(u.TeV))), AXION.rate(3, temperature=1e6))


@each(QUANTITIES)
def test_a_unit_that_does_not_suit_is_refused(of):
    for call in [
        lambda: AXION.rate(of(3, "GeV"), temperature=1e6),
        lambda: AXION.rate(3, {"fa": of(1, "TeV")}),
        lambda: AXION.rate(3, {"fa": of(1, "GeV**2")}, temperature=1e6),
        lambda: AXION.rate(3, temperature=of(1e19, "K")),
        lambda: AXION.relic(1e6, mass=of(1, "kg")),
        lambda: AXION.relic(1e6, t_rh=1e4, w=of(1, "GeV")),
        lambda: AXION.relic(1e6, k=of(1, "GeV")),
        lambda: thermscan.scan({"model": "rhn", "k": of(3, "GeV")}),
        lambda: thermscan.scan({"model": "axion", "k": 3, "fixed": {"fa": of(1, "TeV")}}),
    ]:
        with pytest.raises(InputError, match="cannot be in .*\nhelp: give"):
            call()


def test_the_units_of_a_table_reach_its_columns_and_rows():
    frame = pd.DataFrame({"fa": [1e7], "c3": [2.0]})
    frame.attrs["units"] = {"fa": "TeV"}
    table = Table({"fa": [1e7], "c3": [2.0]}, units={"fa": "TeV"})
    expected = AXION.rate(3, {"fa": 1e10, "c3": 2}, temperature=1e6)
    for points in [frame, frame.iloc[0], table, table[0], QTable(table), QTable(table)[0]]:
        assert_close(AXION.rate(3, points, temperature=1e6), expected)
    for points in [frame, table]:
        scan = {"model": "axion", "k": 3, "fixed": {"T": 1e6}, "axes": {"sample": points}}
        assert_close(scanned(scan), expected)


def test_the_axes_of_a_finished_scan_can_be_given_back():
    for fixed in [{}, {"T": 1e6}]:
        scan = {"model": "axion", "k": [1, 3], "fixed": fixed, "axes": {"fa": [1e9, 1e10]}}
        with xr.open_dataset(thermscan.scan(scan, "out.h5", overwrite=True)) as data:
            fa, k = xr.broadcast(data.fa, data.k)
            found = AXION.rate(k, {"fa": fa}, temperature=fixed.get("T"))
            assert np.array_equal(found, data.rate_tuned)


def test_a_masked_value_is_refused():
    values, mask = [1e3, 2e3], [False, True]
    masked = np.ma.array(values, mask=mask)
    with netCDF4.Dataset("masked.nc", "w") as file:
        file.createDimension("n", 2)
        variable = file.createVariable("x", float, "n")
        variable[:] = masked
        for array in [
            masked,
            [masked],
            [1e3, np.ma.masked],
            Masked(values, mask=mask),
            MaskedColumn(values, mask=mask),
            variable,
        ]:
            for call in [
                lambda array: RHN.rate(array),
                lambda array: RHN.rate(3, {"y": array}),
                lambda array: RHN.integrated(temperature=array),
                lambda array: AXION.relic(array),
                lambda array: thermscan.scan({"model": "rhn", "k": 3, "axes": {"y": array}}),
            ]:
                with pytest.raises(InputError, match="masked"):
                    call(array)
    for array in [Masked(values * u.GeV, mask=mask), PINT.Quantity(masked, "GeV")]:
        with pytest.raises(InputError, match="masked"):
            AXION.relic(array)
    assert np.array_equal(RHN.rate(np.ma.array(G2)), RHN.rate(G2))


def test_tables_and_labelled_arrays_give_the_numbers_of_lists():
    columns = {"g2": G2, "y": [1.0, 2.0]}
    frame, expected = pd.DataFrame(columns), RHN.rate(3, columns)
    for table in [frame, frame.to_xarray(), frame.to_records(index=False), Table(columns)]:
        assert np.array_equal(RHN.rate(3, table), expected)
        found = scanned({"model": "rhn", "k": 3, "axes": {"sample": table}})
        assert np.array_equal(found.ravel(), expected)
    assert RHN.rate(3, frame.iloc[1]) == expected[1]
    for k in [xr.DataArray([1.0, 3.0]), pd.Series([1, 3]), pd.Index([1, 3])]:
        found = scanned({"model": "rhn", "k": k, "fixed": frame.iloc[1]})
        assert np.array_equal(found, RHN.rate([1, 3], frame.iloc[1]))


def test_labels_that_positions_would_contradict_are_refused():
    frame = pd.DataFrame({"g2": G2, "y": [1.0, 2.0]})
    for k, parameters, phrase in [
        (xr.DataArray([1, 3], dims="k"), {"g2": xr.DataArray(G2, dims="g2")}, "xarray.broadcast"),
        (3, {"g2": frame.g2, "y": frame.y[::-1]}, "different orders"),
        (3, frame.set_index("g2"), "`g2` is an index"),
        (3, frame.set_index("g2").to_xarray(), "`g2` is an index"),
        (3, frame[["g2", "g2"]], "`g2` twice"),
    ]:
        with pytest.raises(InputError, match=phrase):
            RHN.rate(k, parameters)
    with pytest.raises(InputError, match="one point in each row"):
        thermscan.scan({"model": "rhn", "k": 3, "axes": frame})


def test_any_other_argument_is_an_input_error():
    goal = {"solve": "fa", "target": {"delta_neff": 0.01}}
    frame = pd.DataFrame({"T": [1, 1e9], "g_star": [100, 100]})
    for call in [
        lambda: RHN.rate(3, [0.5, 1]),
        lambda: RHN.rate(3, frame["T"]),
        lambda: RHN.rate([[1, 2], [3]]),
        lambda: RHN.rate(np.timedelta64(3, "ns")),
        lambda: RHN.rate(3, {"y": pd.Series([1, None], dtype="Float64")}),
        lambda: AXION.relic(1e8, bounds="1e8:1e12", **goal),
        lambda: AXION.relic(1e8, bounds=[1e8], **goal),
        lambda: AXION.relic(1e8, solve="fa", target="delta_neff=0.01"),
        lambda: AXION.relic(1e8, g_star=frame),
        lambda: AXION.relic(history=frame),
        lambda: thermscan.scan(frame),
    ]:
        with pytest.raises(InputError):
            call()


def sample(between=lambda: None):
    """Eight relics, each with a lifetime of its own in the text of a warning."""
    model = thermscan.Model("rhn-massive")
    for step in range(1, 9):
        model.relic(1e6, {"y": step * 1e-12}, schemes="tuned")
        between()


def resets_the_registries():
    """As many calls of pandas and SciPy do."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")


@pytest.mark.parametrize("action, count", [("default", 1), ("once", 1), ("always", 8)])
def test_a_loop_shows_each_kind_of_warning_as_the_filter_says(action, count):
    for _ in range(2):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter(action)
            sample(resets_the_registries)
        assert sum("lifetime" in str(one.message) for one in caught) == count
        assert {one.filename for one in caught} == {__file__}


def test_a_warning_that_was_shown_hides_neither_another_kind_nor_an_error():
    def relic(**options):
        AXION.relic(1e8, {"fa": 1e8}, **options)

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        relic(g_star=10)
        relic(g_star=11, loss_term=False)
        texts = [str(one.message) for one in caught]
        assert sum("g_star=" in text for text in texts) == 1
        assert sum("loss_term=False" in text for text in texts) == 1
        warnings.simplefilter("error")
        with pytest.raises(ResultWarning):
            relic(g_star=10)


def test_a_loop_logs_each_kind_of_note_once(caplog):
    with caplog.at_level(logging.INFO, "thermscan"):
        for count in [110, 120, 130]:
            AXION.relic(1e6, g_star=count)
    assert sum("at every temperature" in text for text in caplog.messages) == 1
    assert len(set(caplog.messages)) == len(caplog.messages)


def test_ctrl_c_in_a_scan_prints_nothing(capfd):
    Path("slow.toml").write_text(SLOW)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(1, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        thermscan.scan("slow.toml")
    assert capfd.readouterr().err == ""


def test_help_shows_the_types_as_they_are_written():
    assert "numpy" not in pydoc.render_doc(thermscan.Model.relic)
