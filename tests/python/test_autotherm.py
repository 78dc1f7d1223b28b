"""The calls of AutoTherm, against the rates of the same models."""

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
import sympy
import thermscan
from conftest import REPOSITORY
from thermscan.autotherm import NumRate, analytical_pipeline

pytestmark = pytest.mark.filterwarnings("ignore::thermscan.ResultWarning")
K = np.array([0.5, 3, 10])
SCHEMES = ["strict", "subtracted", "tuned"]
CONFIGS = sorted((REPOSITORY / "models/feynrules").glob("*.cfg"))
# Two mediators, and a scalar whose processes have no pole.
UNEVEN = """extends = "sm"
produced = "phi"
fields = { phi = { type = "real-scalar" }, F = { type = "dirac", hypercharge = 1, weak = 1 }, Q = { type = "dirac", color = 3, hypercharge = "-2/3" } }
parameters = { y = 1, x = 1, z = 1 }
lagrangian.yukawa = "-y phi bar(F) eR[1] - x phi bar(Q) uR[3] + h.c."
lagrangian.contact = "z phi Xs conj(Phi) Phi"
""".replace("fields = {", 'fields = { Xs = { type = "real-scalar" },')


def random_values(couplings):
    names = couplings["gauge"] + couplings["others"]
    values = tuple(np.random.default_rng(2).uniform(0.3, 0.9, len(names)))
    return values, dict(zip(names, values, strict=True)) | dict.fromkeys(couplings["noneq"], 1)


@pytest.mark.parametrize("config", [*CONFIGS, UNEVEN], ids=[*(c.stem for c in CONFIGS), "uneven"])
@pytest.mark.parametrize("kind", [lambda derived: derived, dict], ids=["derived", "copied"])
def test_the_three_structures_give_the_rate_of_their_model(config, kind):
    model = thermscan.Model(config)
    elements, couplings, masses = analytical_pipeline(config)
    if not isinstance(elements, list):
        elements, masses = [elements], [masses]
    values, named = random_values(couplings)
    degeneracy = model.result()["degeneracy"]
    parts = [NumRate(kind(one), couplings, masses[i], degeneracy) for i, one in enumerate(elements)]
    total = sum(np.array(part.rate(K, 1, values, 0)[1:]) for part in parts)
    expected = [model.rate(K, named, scheme=scheme) for scheme in SCHEMES]
    np.testing.assert_allclose(total, expected, rtol=1e-9, equal_nan=False)


def test_each_generation_has_the_rate_of_its_own_coupling():
    config = REPOSITORY / "models/feynrules/chi-dm.cfg"
    elements, couplings, masses = analytical_pipeline(config)
    values, named = random_values(couplings)
    assert len(elements) == len(masses) == 3
    model = thermscan.Model(config)
    top = NumRate(elements[2], couplings, masses[2], model.result()["degeneracy"])
    expected = model.rate(K, named | {"c1": 0, "c2": 0})
    np.testing.assert_allclose(top.rate(K, 1, values, 3)[1], expected, rtol=1e-9, equal_nan=False)


def ksvz():
    """The matrix elements of Graf and Steffen, arXiv:1008.4528, for n flavours."""
    unit = "g^6/(4*pi^4*fa^2)"
    elements = {
        (1, 1, 1): f"3*{unit}*(s*t/u + s*u/t + t*u/s)",
        (-1, -1, 1): f"-n/2*{unit}*(s**2 + u**2)/t",
        (-1, 1, -1): f"-n/2*{unit}*(s**2 + t**2)/u",
        (1, -1, -1): sympy.sympify(f"n/2*{unit}*(t^2 + u^2)/s"),
    }
    couplings = {"noneq": ("fa",), "gauge": ("g",), "others": ("n",)}
    return NumRate(elements, couplings, ("g^2*(1 + n/6)",), 1)


def test_given_matrix_elements_follow_the_modes():
    axion = ksvz()
    model = thermscan.Model("axion")
    every = axion.rate(K, 2, (1.1, 6), 0)
    assert np.array_equal(every[0], K)
    for mode, scheme in [(1, "strict"), (2, "subtracted"), (3, "tuned"), (-1, "fallback")]:
        k, rate = axion.rate(3.0, 2, (1.1, 6), mode)
        assert k.shape == rate.shape == (1,)
        assert rate[0] == pytest.approx(model.rate(3, {"fa": 2, "g3": 1.1}, scheme=scheme), 1e-6, 0)
        assert mode < 0 or rate[0] == every[mode][1]
    with pytest.raises(thermscan.InputError, match="2 values, for g, n"):
        axion.rate(K, 2, (1.1,), 0)


def test_a_finite_rate_has_one_scheme():
    contact = NumRate({(1, 1, 1): "y^2"}, {"noneq": ("y",), "gauge": (), "others": ()}, "", 1)
    assert len(contact.rate(K, 1, (), 0)) == 2
    assert contact.get_leadlog() == 0


def test_coefficients_and_the_leading_logarithm_are_symbolic():
    g, fa, n, k = sympy.symbols("g fa n k")
    axion = ksvz()
    assert axion.get_coeffs()[1, 1, 1]["a1"] == -3 * g**6 / (4 * sympy.pi**4 * fa**2)
    # The strict rate depends on the mass through that logarithm alone.
    logarithm = axion.get_leadlog().subs({fa: 1, n: 6, k: 3}) / g**6
    rates = [axion.rate(3.0, 1, (value, 6), 1)[1][0] / value**6 for value in [0.1, 0.2]]
    expected = float(logarithm.subs(g, 0.1) - logarithm.subs(g, 0.2))
    assert rates[0] - rates[1] == pytest.approx(expected, 1e-9, 0)


def test_what_the_three_structures_cannot_hold_is_never_lost():
    dilute = 'extends = "dark-photon-pair"\npartner = "dilute"'
    elements, couplings, masses = analytical_pipeline(dilute)
    values, named = random_values(couplings)
    rate = NumRate(elements, couplings, masses, 2).rate(K, 1, values, 3)[1]
    assert np.array_equal(rate, thermscan.Model(dilute).rate(K, named))
    with pytest.raises(thermscan.InputError, match="only a part"):
        NumRate(dict(elements), dict(couplings), masses, 2)
    with pytest.raises(thermscan.InputError, match="has masses"):
        analytical_pipeline("rhn-massive")


@pytest.mark.parametrize("name", ["lambda", "Symbol", "Integer", "gamma"])
def test_a_parameter_can_have_a_name_that_python_or_sympy_uses(name):
    def leading_log(name):
        model = f"""extends = "sm"
        produced = "N"
        fields.N.type = "majorana"
        parameters.{name} = 0.5
        lagrangian.yukawa = "-{name} bar(lL[1]) tilde(Phi) N + h.c."
        """
        rate = NumRate(*analytical_pipeline(model), 2)
        assert rate.get_coeffs()
        return rate.get_leadlog().subs(sympy.Symbol(name), sympy.Symbol("y"))

    assert sympy.simplify(leading_log(name) - leading_log("y")) == 0


def test_labels_are_followed_and_units_and_masks_are_refused():
    axion = ksvz()
    expected = axion.rate(K, 2, (1.1, 6))
    for values in [pd.Series({"n": 6, "g": 1.1}), pd.Series([1.1, 6]), {"n": 6, "g": 1.1}]:
        assert np.array_equal(axion.rate(pd.Series(K), 2, values), expected)
    for arguments in [
        (K * u.GeV, 2, (1.1, 6)),
        (K, 2 * u.TeV, (1.1, 6)),
        (K, 2, (1.1 * u.GeV, 6)),
        (K, 2, np.ma.masked_equal([1.1, 6], 6)),
        (K, 2, {"g": 1.1, "m": 6}),
    ]:
        with pytest.raises(thermscan.InputError):
            axion.rate(*arguments)
