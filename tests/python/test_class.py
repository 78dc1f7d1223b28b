"""The real CLASS, on the files of `--class`."""

import json
from pathlib import Path

import numpy as np
import pytest
import thermscan
from classy import Class
from conftest import REPOSITORY, THREADS, run

pytestmark = pytest.mark.filterwarnings("ignore::thermscan.ResultWarning")

LONELY = str(REPOSITORY / "tests/cli/relic_inputs/lonely-parent.toml")
TOLERANCE = 0.005
NEUTRINOS = 3.044


def settings_in(path):
    lines = [line for line in Path(path).read_text().splitlines() if not line.startswith("#")]
    return dict(line.split(" = ") for line in lines)


def background(settings):
    """Ωh² of the relic, and what it adds to N_eff."""
    cosmology = Class()
    cosmology.set({**settings, "omega_cdm": 1e-3, "N_ur": NEUTRINOS, "YHe": 0.245})
    cosmology.compute(["background"])
    today = cosmology.get_background()
    density = sum(values[-1] for name, values in today.items() if "rho_ncdm" in name)
    return density / today["(.)rho_crit"][-1] * cosmology.h() ** 2, cosmology.Neff() - NEUTRINOS


def relic(words):
    command = [THREADS, "relic", *words.split(), "--format", "json", "--class", "relic"]
    return json.loads(run(*command).stdout), settings_in("relic.ini")


@pytest.mark.parametrize(
    ("words", "species"),
    [
        ("axion --t-max 1e6 --set fa=1e10 --mass 1e-6", 1),
        ("chi-dm-massive --t-max 1e8 --set Mchi=1e-5,y=2e-8", 1),
        ("chi-dm-massive --t-max 1e8 --set Mchi=200,y=8e-13 --parents tracked", 2),
        ("chi-dm-massive --t-max 1e8 --t-rh 300 --set y=5e-11 --parents tracked", 2),
        (f"{LONELY} --t-max 1e6 --set lHS=1e-7 --parents tracked", 2),
        ("rhn --t-max 1e6 --set y=1e-9 --collinear --mass 1e-4", 1),
    ],
)
def test_class_gives_back_the_density(words, species):
    result, settings = relic(words)
    assert int(settings["N_ncdm"]) == species
    density, _ = background(settings)
    assert density == pytest.approx(result["relic_density"]["tuned"], rel=TOLERANCE)


@pytest.mark.parametrize(
    "words",
    [
        "axion --t-max 1e6 --set fa=1e9",
        "dirac-neutrino --t-max 1e4",
        "lepton-portal --t-max 1e10 --set Ms=0,MF=1e6,y=1e-18 --parents tracked",
        "sm-graviton --t-max 1e16 --t-rh 1e15",
        "lepton-portal --t-max 1e10 --set Ms=0,MF=1e5,y=1e-14 --parents tracked",
    ],
)
def test_class_gives_back_delta_neff(words):
    result, settings = relic(words)
    _, delta_neff = background(settings)
    assert delta_neff == pytest.approx(result["delta_neff"]["tuned"], rel=TOLERANCE)


def test_a_warmer_relic_has_less_power_on_small_scales():
    def power(settings):
        cosmology = Class()
        cosmology.set({"output": "mPk", "P_k_max_1/Mpc": 12, **settings})
        cosmology.compute()
        return np.array([cosmology.pk_lin(k, 0) for k in (0.1, 10)])

    solved = thermscan.Model("chi-dm-massive").relic(
        1e8, {"Mchi": 3e-6}, solve="y", target={"relic_density": 0.12}, class_prefix="warm"
    )
    large, small = power({**solved["class"], "omega_cdm": 1e-6}) / power({"omega_cdm": 0.12})
    assert large == pytest.approx(1, rel=0.01)
    # The fit of Viel et al. (astro-ph/0501562) for a thermal relic of that mass, in keV.
    length = 0.049 * (1e6 * solved["wdm_mass"]["tuned"]) ** -1.11 * (0.678 / 0.7) ** 1.22 / 0.678
    assert small == pytest.approx((1 + (10 * length) ** 2.24) ** (-10 / 1.12), rel=0.3)


def test_python_has_the_settings_and_the_files_of_the_commands():
    _, settings = relic("chi-dm-massive --t-max 1e8 --parents tracked --no-sommerfeld")
    model = thermscan.Model("chi-dm-massive")
    keywords = {"parents": "tracked", "sommerfeld": False, "class_prefix": "relic"}
    assert model.relic(1e8, **keywords)["class"] == settings
    with pytest.raises(thermscan.InputError, match="exists already"):
        model.relic(1e8, {"y": 1e-12}, **keywords)
    with pytest.raises(thermscan.InputError, match="one point"):
        model.relic(1e8, {"y": [1e-12, 2e-12]}, **keywords)

    scan = {"model": "axion", "observables": "yield", "fixed": {"T_max": 1e6}}
    file = thermscan.scan({**scan, "axes": {"fa": [1e9, 1e10]}}, output="axion.h5")
    run(THREADS, "export", str(file), "--at", "fa=1e9", "--class", "point")
    assert thermscan.class_input(file, "point", {"fa": 1e9}) == settings_in("point.ini")


def test_an_array_marks_the_points_that_late_decays_overfill():
    model = thermscan.Model("chi-dm-massive")
    keywords = {"solve": "y", "target": {"relic_density": 0.12}, "parents": "tracked"}
    for masses, expected in [([1, 1e4], [False, True]), ([9e3, 1e4], [True, True])]:
        result = model.relic(1e8, {"Mchi": masses}, **keywords)
        assert list(np.isnan(result["solved"]["tuned"])) == expected
        assert list(result["cautions"] >> 30 & 1) == expected
