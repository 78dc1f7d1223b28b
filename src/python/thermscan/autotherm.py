"""The Python calls of AutoTherm, as its paper describes them in Sec. 6 and App. F.

K. Bouzoud, J. Ghiglieri and G. Jackson, "Automated Thermal Field Theory rates for cosmology".
A class of processes has the key (tau_1, sigma_1, sigma_2): the statistics of c, a and b in
a b -> c and the produced particle, with 1 for a boson and -1 for a fermion.
"""

import os
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy
import sympy
from numpy.typing import ArrayLike

from ._broadcast import Array, real
from ._labels import by_name, names_in
from ._messages import InputError, report
from ._model import SCHEMES, Model, from_result
from ._units import MOMENTUM, Dimension

# The paper's listings take NumPy from their star imports, under this spelling.
NumPy = numpy
__all__ = ["NumPy", "NumRate", "analytical_pipeline", "numpy"]

Key = tuple[int, int, int]
Couplings = dict[str, tuple[str, ...]]
Masses = str | tuple[str, ...]

_SIGNS = {"boson": 1, "fermion": -1}
# What a result file can hold beyond the three structures of the paper.
_FURTHER = ("mixing", "dilute_mat2", "decoupled")


def _key(in_file: str) -> Key:
    a, b, c = map(int, in_file.strip("()").split(","))
    return (c, a, b)


def _key_in_file(key: Key) -> str:
    c, a, b = key
    return f"({a},{b},{c})"


def _expression(formula: str) -> Any:
    """Every name is a symbol, even `S` or `gamma`, which SymPy knows, and Python's `lambda`."""
    if "=" in formula:
        return _without_abbreviations(formula)
    symbols = {}

    def stand_in(name: re.Match[str]) -> str:
        if name[0] in ("pi", "I"):
            return name[0]
        symbols[f"_{name.start()}"] = sympy.Symbol(name[0])
        return f"_{name.start()}"

    return sympy.sympify(re.sub(r"\b[^\W\d]\w*\b(?!\()", stand_in, formula), symbols)


def _without_abbreviations(formula: str) -> Any:
    """Reads a formula of the form `(2*w2 where w1 = sin(g); w2 = cos(w1))`."""
    body = formula[1 : formula.rindex(" where ", 0, formula.index("="))]
    values: dict[Any, Any] = {}
    for definition in formula[len(f"({body} where ") : -1].split("; "):
        name, value = definition.split(" = ")
        values[sympy.Symbol(name)] = _expression(value).xreplace(values)
    return _expression(body).xreplace(values)


def _text(formula: object) -> str:
    return str(formula).replace("**", "^")


class _Derived(dict[Key, str]):
    """Matrix elements that remember their whole result, with each mediator's share of a pole."""

    def __init__(self, result: dict[str, Any]) -> None:
        super().__init__({_key(key): formula for key, formula in result["mat2"].items()})
        self.result = result


def _couplings(result: Mapping[str, Any]) -> Couplings:
    lists = result["couplings"]
    couplings = {
        kind: tuple(filter(None, lists[kind].split(","))) for kind in ("noneq", "gauge", "others")
    }
    # This mark survives a copy, which would lose the rest of the result.
    further = tuple(key for key in _FURTHER if key in result)
    return (couplings | {"further": further}) if further else couplings


def _masses(result: Mapping[str, Any]) -> Masses:
    masses = list(result["masses"].values())
    if result["dimension"] == 4 and len(masses) == 1:
        return str(masses[0])
    gauge = _couplings(result)["gauge"]
    of_each = [[mass for mass in masses if re.search(rf"\b{name}\b", mass)] for name in gauge]
    if sorted(mass for found in of_each for mass in found) != sorted(masses) or any(
        len(found) > 1 for found in of_each
    ):
        return tuple(masses)
    return tuple(found[0] if found else "0" for found in of_each)


def _by_mediator(result: Mapping[str, Any]) -> list[dict[Key, str]]:
    """The matrix elements of each fermion mediator. They add up to the whole."""
    totals = {key: _expression(formula) for key, formula in result["mat2"].items()}
    poles = [
        {key: _expression(mediator["a1"].get(key, "0")) for key in totals}
        for mediator in result["mediators"].values()
    ]
    sums = {key: sum(pole[key] for pole in poles) for key in totals}
    shares = [
        {sympy.cancel(pole[key] / sums[key]) for key in totals if sums[key] != 0} for pole in poles
    ]
    parts = [
        {key: sympy.factor(total * next(iter(share))) for key, total in totals.items()}
        for share in shares
    ]
    denominators = [sympy.denom(part[key]) for part in parts for key in totals]
    is_proportional = all(len(share) == 1 for share in shares) and not any(
        denominator.has(sympy.Add) for denominator in denominators
    )
    if not is_proportional:
        s, t = sympy.symbols("s t")
        parts = [{key: pole[key] * s / t for key in totals} for pole in poles[1:]]
        parts.insert(0, {key: totals[key] - sum(part[key] for part in parts) for key in totals})
    return [{_key(key): _text(part[key]) for key in totals if part[key] != 0} for part in parts]


def analytical_pipeline(config: str | os.PathLike[str]) -> list[Any]:
    """Derives a model, and returns the matrix elements, couplings and masses for `NumRate`.

    `config` is a `.cfg` file, or any other model. No file is written. With several fermion
    mediators, the first and the last item are lists with one entry for each of them.
    """
    result = Model(config).result()
    vacuum = result.get("vacuum", {})
    if vacuum.get("in_rate") or vacuum.get("bath"):
        if not os.fspath(config).lower().endswith(".cfg"):
            raise InputError(
                "this model has masses, and these calls take T far above every mass\n"
                "help: use thermscan.Model, or the model without its masses"
            )
        text = "the masses of this model are dropped: these calls take T far above them"
        report([(True, text, text)])
        result = Model(config, massless=True).result()
    if result["flags"]["fermionflag"] and not any(key in result for key in _FURTHER):
        return [_by_mediator(result), _couplings(result), list(result["masses"].values())]
    return [_Derived(result), _couplings(result), _masses(result)]


def _result(
    msqdict: Mapping[Key, object], couplings: Couplings, masses: Masses
) -> Mapping[str, object]:
    """The result file that the arguments of `NumRate` stand for."""
    if isinstance(msqdict, _Derived):
        result = msqdict.result
        if (msqdict, couplings, masses) == (_Derived(result), _couplings(result), _masses(result)):
            return result
    if "further" in couplings:
        raise InputError(
            "these structures hold only a part of their model, so they cannot be copied or changed\n"
            "help: change the model, and derive it again"
        )
    listed = (masses,) if isinstance(masses, str) else masses
    return {
        "mat2": {_key_in_file(key): _text(formula) for key, formula in msqdict.items()},
        "masses": {
            f"m{number}": mass for number, mass in enumerate(listed, 1) if mass not in ("", "0")
        },
        "couplings": {kind: ",".join(names) for kind, names in couplings.items()},
    }


def _in_order(couplings: Any, names: Sequence[str]) -> list[float]:
    """The values of `numcouplings`. Those that are labelled by name are taken by name."""
    labels = names_in(couplings) or []
    if set(labels) & set(names):
        if sorted(map(str, labels)) != sorted(names):
            raise InputError(f"numcouplings must have just the names {', '.join(names)}")
        named = by_name("numcouplings", couplings)
        couplings = [named[name] for name in names]
    return list(real("numcouplings", couplings, Dimension(None, in_gev=False)).ravel())


class NumRate:
    """The rate of given matrix elements.

    `msqdict` maps each class to its |M|^2. `couplings` has tuples of names under "noneq", "gauge"
    and "others". `masses` is m^2/T^2 of the fermion mediator at dimension 4, and otherwise a
    tuple with that of each gauge boson. `deg` counts the states of the produced particle.
    """

    def __init__(
        self,
        msqdict: Mapping[Key, object],
        couplings: Mapping[str, str | Sequence[str]],
        masses: object,
        deg: int,
    ) -> None:
        if not isinstance(msqdict, Mapping):
            raise InputError(
                "this model has several fermion mediators\n"
                "help: make one NumRate for each entry of the two lists, and add their rates"
            )
        self._couplings = {
            kind: tuple(filter(None, (names,) if isinstance(names, str) else names))
            for kind, names in couplings.items()
        }
        texts = tuple(map(_text, masses)) if isinstance(masses, tuple | list) else _text(masses)
        self._model = from_result(_result(msqdict, self._couplings, texts), deg)
        self._derived = self._model.result()

    def rate(
        self, k: ArrayLike, noneqnum: ArrayLike, numcouplings: Sequence[float], mode: int = 0
    ) -> list[Array]:
        """k/T, then Gamma/T in each scheme that `mode` asks for.

        1 is strict, 2 subtracted, 3 tuned, and anything negative the fallback. 0 gives the first
        three, or one if no pole makes them differ. `numcouplings` are the values of the gauge
        couplings and then of the others, or a map from their names.
        """
        if mode > len(SCHEMES):
            raise InputError(f"there is no mode {mode}\nhelp: give 0 to 3, or a negative one")
        names = self._couplings.get("gauge", ()) + self._couplings.get("others", ())
        values = _in_order(numcouplings, names)
        if len(values) != len(names):
            raise InputError(f"numcouplings needs {len(names)} values, for {', '.join(names)}")
        parameters: dict[str, ArrayLike] = dict(zip(names, values, strict=True))
        noneq = self._couplings.get("noneq", ())
        if len(noneq) > 1 or (not noneq and numpy.any(real("noneqnum", noneqnum) != 1)):
            raise InputError('noneqnum needs exactly one name under "noneq" in the couplings')
        parameters.update(dict.fromkeys(noneq, noneqnum))
        schemes: Sequence[str]
        if mode < 0:
            schemes = ["fallback"]
        elif mode > 0:
            schemes = [SCHEMES[mode - 1]]
        else:
            has_pole = self._derived["masses"] or self._derived.get("mixing")
            schemes = SCHEMES if has_pole else SCHEMES[:1]
        momenta = numpy.atleast_1d(real("k", k, MOMENTUM))
        # A labelled k keeps its labels, which must suit those of noneqnum.
        given = k if numpy.ndim(k) else momenta
        return [momenta, *(self._model.rate(given, parameters, scheme=one) for one in schemes)]

    def get_coeffs(self) -> dict[Key, dict[str, Any]]:
        """For each class, its coefficients a1, a2, b1, ... that are not zero, for SymPy."""
        coefficients: dict[Key, dict[str, Any]] = {}
        for process, formulas in self._derived["coefficients"].items():
            a, b, c = (_SIGNS[word] for word in re.findall("boson|fermion", process)[:3])
            sums = coefficients.setdefault((c, a, b), {})
            for name, formula in formulas.items():
                sums[name] = sums.get(name, 0) + _expression(formula)
        return coefficients

    def get_leadlog(self) -> Any:
        """The leading logarithm of Gamma/T for SymPy, with the symbol k for k/T; 0 without a pole."""
        formula = self._derived.get("leading_log")
        if formula is None and self._derived.get("mixing"):
            raise InputError("with mediators that mix, the leading logarithm has no closed form")
        return _expression(formula or "0")
