"""The installed Python module, against the command."""

import json
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import h5py
import numpy as np
import pytest
import sympy
import thermscan
from conftest import REPOSITORY, SLOW, THREADS, run

pytestmark = pytest.mark.filterwarnings("ignore::thermscan.ResultWarning")
K = [0.5, 3, 10]


def command(line, *more):
    return json.loads(run(THREADS, *line.split(), *more, "--format", "json").stdout)


def assert_same(found, expected):
    if isinstance(expected, dict):
        assert list(found) == [key for key in expected if expected[key] != {}]
        for key in found:
            assert_same(found[key], expected[key])
    else:
        # JSON has null for the lifetime of a stable relic.
        assert np.array_equal(found, np.inf if expected is None else expected)


@pytest.mark.parametrize("name", thermscan.models())
def test_every_bundled_model_gives_the_numbers_of_the_command(name):
    model = thermscan.Model(name)
    if name in ["dark-photon-massive", "z-prime"]:
        with pytest.raises(thermscan.InputError, match="massive vector"):
            model.masses()
    else:
        masses = command(f"masses {name}")
        assert model.masses() == {key: mass.replace("^", "**") for key, mass in masses.items()}
    if "a base for" in thermscan.models()[name] or "the base for" in thermscan.models()[name]:
        with pytest.raises(thermscan.InputError, match="no produced particle"):
            model.rate(K)
        return
    assert model.result() == command(f"derive {name}")
    rates = command(f"rate {name} --k 0.5,3,10 --temperature 1e5 --collinear")
    for one in [model, pickle.loads(pickle.dumps(model))]:
        for scheme in ["strict", "subtracted", "tuned"]:
            assert_same(one.rate(K, temperature=1e5, scheme=scheme, collinear=True), rates[scheme])
    integrated = command(f"rate {name} --temperature 1e5 --integrated")
    integrated.pop("vertices", None)
    assert_same(model.integrated(temperature=1e5), integrated)
    assert_same(model.relic(1e5, k=K), command(f"relic {name} --t-max 1e5 --k 0.5,3,10"))


@pytest.mark.parametrize(
    "of_k, of_g, of_t",
    [((4,), (3, 1), ()), ((4, 1), (3,), (3,)), ((3,), (3,), (2, 1)), ((2, 1, 4), (3, 1), (2, 1, 1))]
    + [((), (2,), ()), ((2, 2), (1,), ()), ((0,), (2, 1), ()), ((3, 1), (0,), ())],
)
def test_arrays_broadcast_by_the_rules_of_numpy(of_k, of_g, of_t):
    random = np.random.default_rng(1)
    k, g3, temperature = (random.uniform(0.5, 1.5, shape) for shape in [of_k, of_g, of_t])
    model = thermscan.Model("axion")

    def rate(k, g3, temperature):
        return model.rate(k, {"g3": g3, "c1": 1}, temperature=1e6 * temperature)

    assert_same(rate(k, g3, temperature), np.vectorize(rate, otypes=[float])(k, g3, temperature))


def test_long_rows_and_the_fallback_are_shared_out_in_order():
    model = thermscan.Model("rhn")
    k = np.geomspace(0.1, 10, 40_000)
    rates = model.rate(k, {"g2": [[0.5], [0.6]]})
    assert_same(rates[1, ::3999], model.rate(k[::3999], {"g2": 0.6}))
    fallback = model.rate(K, {"g2": [[0.5], [0.6]]}, scheme="fallback", tolerance=1e-4)
    expected = command("rate rhn --k 0.5,3,10 --set g2=0.6 --scheme fallback --tolerance 1e-4")
    assert_same(fallback[1], expected["fallback"])


def test_solving_broadcasts_and_marks_what_has_no_solution():
    model = thermscan.Model("axion")
    goal = {"solve": "fa", "target": {"delta_neff": 0.01}, "bounds": (1e8, 1e12), "k": K}
    with pytest.warns(thermscan.ResultWarning, match="T_max = 1e14.*\n *no solution"):
        relic = model.relic([[1e8], [1e14]], {"c3": [1, 2]}, **goal)
    line = "relic axion --t-max 1e8 --set c3=2 --solve fa --target delta_neff=0.01"
    assert relic["solved"]["tuned"][0, 1] == command(line, "--bounds=1e8:1e12")["solved"]["tuned"]
    assert relic["distribution"]["tuned"].shape == (2, 2, 3)
    assert np.isnan(relic["yield"]["strict"][1]).all()
    with pytest.raises(thermscan.Error, match="no solution"):
        model.relic(1e14, **goal)
    assert np.isnan(model.relic([1e14], **goal)["solved"]["tuned"]).all()


def test_an_array_of_relics_has_the_bits_of_a_scan_and_of_single_calls():
    y, mass = np.geomspace(1e-12, 1e-7, 5), [1e3, 3e3]
    scan = {"model": "chi-dm-massive", "observables": ["yield", "distribution"], "k": K}
    scan |= {"fixed": {"T_max": 1e7}, "axes": {"y": list(y), "Mchi": mass}}
    model = thermscan.Model("chi-dm-massive")
    relics = model.relic(1e7, {"y": y[:, None], "Mchi": mass}, k=K)
    single = model.relic(1e7, {"y": y[3], "Mchi": mass[0]}, k=K)
    with h5py.File(thermscan.scan(scan, "out.h5")) as file:
        for name in ["yield", "distribution"]:
            assert np.array_equal(relics[name]["tuned"], file[f"{name}_tuned"])
            assert np.array_equal(relics[name]["tuned"][3, 0], single[name]["tuned"])


def test_relics_have_the_cautions_of_a_scan():
    masses = [1e3, 1e4, 1.2e4]
    fixed = {"T_max": 1e8, "y": 1e-9}
    scan = {"model": "chi-dm-massive", "observables": ["yield"], "fixed": fixed}
    relics = thermscan.Model("chi-dm-massive").relic(1e8, {"Mchi": masses, "y": 1e-9})
    cautions = relics["cautions"]
    with h5py.File(thermscan.scan(scan | {"axes": {"Mchi": masses}}, "out.h5")) as file:
        assert cautions.dtype == np.uint32 and np.array_equal(cautions, file["relic_cautions"])
    assert cautions[0] == 0 and cautions[2] != 0


def test_each_part_of_a_rate_has_its_name():
    model = thermscan.Model("rhn")
    rates = command("rate rhn --k 0.5,3,10 --collinear")
    for part, by_scheme in rates["parts"].items():
        assert_same(model.rate(K, part=part, collinear=True, scheme="strict"), by_scheme["strict"])
    assert_same(model.rate(K, part="collinear", collinear=True), rates["collinear"])
    with pytest.raises(thermscan.InputError, match="the choices are: scattering$"):
        model.rate(K, part="decay")
    with pytest.raises(thermscan.InputError, match="only the whole rate"):
        model.rate(K, part="scattering", scheme="fallback")


def test_a_remedy_names_a_keyword_and_no_flag():
    with pytest.warns(thermscan.ResultWarning) as caught:
        thermscan.Model("axion").relic(1e8, {"fa": 1e8}, loss_term=False, g_star=10)
    texts = " ".join(str(warning.message) for warning in caught)
    assert "loss_term=False" in texts and "g_star=" in texts and "--" not in texts
    scan = {"model": "rhn", "k": [1]}
    thermscan.scan(scan, "out.h5")
    with pytest.raises(thermscan.InputError, match="overwrite=True"):
        thermscan.scan(scan, "out.h5")


def test_a_shape_beyond_the_memory_is_an_exception():
    many = np.linspace(0.5, 0.6, 10**7)
    with pytest.raises(MemoryError):
        thermscan.Model("rhn").rate(many, {"g2": many[:, None]})


def test_a_text_keeps_the_folder_in_which_it_was_read(monkeypatch):
    Path("base.toml").write_text('extends = "rhn"')
    model = thermscan.Model('extends = "base.toml"')
    monkeypatch.chdir(REPOSITORY)
    assert model.masses() == thermscan.Model("rhn").masses()


def test_a_model_comes_from_a_path_or_from_text():
    path = REPOSITORY / "models/rhn.toml"
    expected = thermscan.Model("rhn").rate(K)
    assert_same(thermscan.Model(path).rate(K), expected)
    assert_same(thermscan.Model(path.read_text()).rate(K), expected)
    with pytest.raises(thermscan.InputError, match="model.toml:1"):
        thermscan.Model("extends = 'sn'")


def test_formulas_are_for_sympy_and_a_notebook():
    model = thermscan.Model("axion")
    g3, s, t, u = sympy.symbols("g3 s t u")
    assert sympy.parse_expr(model.masses("G")["G"]) == 2 * g3**2
    # Combridge, Kripfganz and Ranft, summed over 256 initial states.
    gluons = 256 * sympy.Rational(9, 2) * g3**4 * (3 - t * u / s**2 - s * u / t**2 - s * t / u**2)
    difference = sympy.parse_expr(thermscan.Model("sm").process("G G -> G G")) - gluons
    assert sympy.simplify(difference.subs(u, -s - t)) == 0
    for formulas in [model.matrix_elements(), pickle.loads(pickle.dumps(model)).processes()]:
        assert formulas and all(sympy.parse_expr(one).free_symbols for one in formulas.values())
    assert r"\mathcal{M}" in model._repr_latex_()


@pytest.mark.parametrize(
    "arguments, options, phrase",
    [
        ([K, {"g4": 1}], {}, "unknown parameter `g4`"),
        ([K, {"g3": np.nan}], {}, "not a finite number"),
        ([K, {"g3": 1j}], {}, "real number"),
        ([K, {"g3": None}], {}, "real number"),
        ([K, {"g3": [1, 2]}], {}, "cannot be broadcast"),
        ([3, {"fa": [1, 0]}], {}, "at fa = 0:"),
        ([-1], {}, "k/T"),
        ([K], {"temperature": [1e3, 1, 1e3]}, "160"),
        ([K], {"scheme": "tund"}, "did you mean `tuned`"),
    ],
)
def test_bad_input_is_an_exception(arguments, options, phrase):
    with pytest.raises(thermscan.InputError, match=phrase):
        thermscan.Model("axion").rate(*arguments, **options)


def test_warnings_point_at_the_call_and_are_given_once():
    model = thermscan.Model("axion")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        for g3 in [1, 1.1]:
            model.rate(1, {"g3": g3})
    assert [one.filename for one in caught] == [__file__]
    assert "below the thermal mass" in str(caught[0].message)


def test_a_dict_is_a_scan_with_its_axes_in_order():
    axes = {"g2": {"linear": (0.5, 0.6), "points": 2}, "ht": np.array([0.1, 0.2, 0.3])}
    definition = {"model": "rhn", "k": K, "axes": axes}
    with h5py.File(thermscan.scan(definition, "own.h5")) as scan:
        expected = thermscan.Model("rhn").rate(
            K, {"g2": [[[0.5]], [[0.6]]], "ht": axes["ht"][:, None]}
        )
        assert_same(scan["rate_tuned"][...], expected)
    with pytest.raises(thermscan.InputError, match="own.h5"):
        thermscan.scan(definition, "own.h5")


def test_ctrl_c_stops_rates_and_scans_while_other_threads_run():
    model = thermscan.Model("rhn")
    Path("slow.toml").write_text(SLOW)
    # A job in the background starts with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for work in [
        lambda: model.rate(np.geomspace(1, 10, 10**6), scheme="fallback"),
        lambda: model.relic(np.geomspace(1e4, 1e8, 10**4), collinear=True),
        lambda: thermscan.scan("slow.toml"),
    ]:
        # The timer can run only if the interpreter's lock is free.
        threading.Timer(1, os.kill, [os.getpid(), signal.SIGINT]).start()
        with pytest.raises(KeyboardInterrupt):
            work()
    assert not Path("slow.h5").exists() and not Path("slow.h5.lock").exists()


def in_parallel(model):
    return model.rate(K, {"g2": [[0.5], [0.6]]})


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_threads_and_processes_share_a_model(method):
    model = thermscan.Model("rhn")
    expected = in_parallel(model)
    with ThreadPoolExecutor(3) as pool:
        assert_same(list(pool.map(in_parallel, [model] * 3)), [expected] * 3)
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert_same(pool.map_async(in_parallel, [model] * 3).get(120), [expected] * 3)


def test_the_wheel_has_the_command():
    installed = str(Path(sys.executable).with_name("thermscan"))
    assert run(installed, "rate", "rhn").stdout == run(THREADS, "rate", "rhn").stdout
    assert "did you mean" in run(installed, "rate", "rhm", status=2).stderr
    assert "Usage: thermscan" in run(sys.executable, "-m", "thermscan", "--help").stdout
