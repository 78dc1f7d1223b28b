"""The choice of kinematics, widths and amplitudes with masses, against the command."""

import math
import pickle
from pathlib import Path

import numpy as np
import pytest
import thermscan
from astropy import units
from conftest import THREADS, run
from test_module import assert_same, command

pytestmark = pytest.mark.filterwarnings("ignore::thermscan.ResultWarning")
PORTAL = """produced = "X"
partner = "dilute"
fields.h = { type = "real-scalar", mass = "m" }
fields.X = { type = "real-scalar", mass = "M" }
parameters = { c = 1e-11, m = 1, M = 3 }
lagrangian.portal = "-c/4 * X^2 h^2"
"""
AT = {"s": 1.0, "t": -0.3}


@pytest.mark.parametrize("own", ["exact", "massless"])
def test_each_call_takes_the_kinematics(own):
    Path("portal.toml").write_text(f'kinematics = "{own}"\n{PORTAL}')
    model = thermscan.Model("portal.toml")
    assert model.result() == command("derive portal.toml")
    rates = {}
    for choice in ["massless", "exact", None]:
        flag = f"portal.toml --kinematics {choice or own}"
        rates[choice] = model.rate(3, temperature=4, kinematics=choice)
        assert [rates[choice]] == command(f"rate {flag} --k 3 --temperature 4")["tuned"]
        integrated = command(f"rate {flag} --temperature 4 --integrated")
        integrated.pop("vertices", None)
        assert_same(model.integrated(temperature=4, kinematics=choice), integrated)
        relic = command(f"relic {flag} --t-max 100 --t-min 4")
        assert model.relic(100, t_min=4, kinematics=choice)["yield"] == relic["yield"]
    assert rates["exact"] < 0.9 * rates["massless"]
    with pytest.raises(thermscan.InputError, match="exact"):
        model.rate(3, kinematics="exakt")


def test_both_kinematics_outlast_the_file_and_pickling():
    file = Path("portal.toml")
    file.write_text(PORTAL)
    model = thermscan.Model(file)
    expected = {
        choice: command(f"rate portal.toml --k 3 --kinematics {choice}")["tuned"]
        for choice in ["exact", "massless"]
    }
    result = command("derive portal.toml")
    file.unlink()
    for one in [model, pickle.loads(pickle.dumps(model))]:
        assert {choice: [one.rate(3, kinematics=choice)] for choice in expected} == expected
    assert model.result() == result


def test_a_notebook_shows_the_formulas_of_derive():
    Path("portal.toml").write_text(PORTAL)
    printed = run(THREADS, "derive", "portal.toml", "--format", "latex").stdout
    shown = thermscan.Model(PORTAL)._repr_latex_()
    formula = shown.splitlines()[1].split("&= ")[1].removesuffix(" \\\\")
    assert "weight" not in shown and formula in printed


def test_a_relic_has_its_lifetime_and_channels_at_each_point():
    model = thermscan.Model("dark-photon-massive")
    options = {"t_min": 0.02, "g_star": "sm", "schemes": "tuned"}
    masses = [0.15, 0.27]
    relics = model.relic(0.05, {"MAp": masses}, **options)
    lifetimes = model.widths("Ap", parameters={"MAp": masses})["Ap"]["lifetime"]
    np.testing.assert_allclose(relics["lifetime"]["tuned"], lifetimes, rtol=1e-6, equal_nan=False)
    np.testing.assert_allclose(sum(relics["channels"].values()), 1, rtol=1e-6, equal_nan=False)
    assert relics["channels"]["muon muonbar -> Ap"][0] == 0
    one = model.relic(0.05, {"MAp": masses[1]}, **options)["channels"]
    assert one["muon muonbar -> Ap"] > 0.3
    assert one == {name: relics["channels"][name][1] for name in one}


def test_widths_are_those_of_the_command():
    model = thermscan.Model("dark-photon-massive")
    expected = command("widths dark-photon-massive --set MAp=0.25")
    for decays in expected.values():
        decays["lifetime"] = decays["lifetime"] or math.inf
    assert model.widths(parameters={"MAp": 250 * units.MeV}) == expected
    grid = model.widths("Ap", parameters={"MAp": [[0.1], [0.25]], "eps": [1e-12, 1, 2]})["Ap"]
    assert grid["width"].shape == (2, 3) and grid["width"][1, 0] == expected["Ap"]["width"]
    assert not grid["channels"]["muon muonbar"][0].any()


def test_a_base_has_widths_and_amplitudes():
    qed = thermscan.Model("qed")
    assert qed.widths("muon")["muon"]["lifetime"] == math.inf
    expected = command("process qed --at s=1,t=-0.3 --set mmu=0.2", "muon A -> muon A")["squared"]
    assert qed.process("muon A -> muon A", at=AT, parameters={"mmu": 200 * units.MeV}) == expected
    grid = qed.process(
        "muon A -> muon A", at={"s": 1, "t": [-0.3, -0.1]}, parameters={"mmu": [[0.1], [0.2]]}
    )
    assert grid.shape == (2, 2) and grid[1, 0] == expected


@pytest.mark.parametrize(
    "options, phrase",
    [
        ({"at": {"s": 1}}, "s and t"),
        ({"at": (1, -0.3)}, "must map names"),
        ({"at": {"s": 1, "t": 5}}, "physical region"),
        ({"at": {"s": math.nan, "t": -1}}, "finite"),
        ({"at": {"s": [], "t": -1}}, "empty"),
        ({"at": AT, "parameters": {"mnu": 1}}, "mmu"),
        ({"parameters": {"e": 1}}, "`at`"),
    ],
)
def test_a_bad_point_of_a_process_is_refused(options, phrase):
    with pytest.raises(thermscan.InputError, match=phrase):
        thermscan.Model("qed").process("el A -> el A", **options)
