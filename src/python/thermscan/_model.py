"""A model, with its rates, relics and formulas."""

# This keeps the types short in help().
from __future__ import annotations

import functools
import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Protocol, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _class, _native, _vacuum
from ._broadcast import Array, Points, Rows, Shape, nested, number, points, real
from ._labels import by_name
from ._messages import InputError, Message, report
from ._units import ENERGY, MOMENTUM, Dimension, declared, of_parameter

SCHEMES = ("strict", "subtracted", "tuned")
AnyPath = str | os.PathLike[str]
Value = TypeVar("Value")
Kinematics = Literal["exact", "massless"]
Parents = Literal["equilibrium", "tracked"]
Phase = Literal["symmetric", "broken", "both"]


class Table(Protocol):
    """Values by name, as in a DataFrame or one of its rows."""

    def keys(self) -> Any: ...
    def __getitem__(self, name: str, /) -> Any: ...


Parameters = Mapping[str, ArrayLike] | Table | None


@dataclass(frozen=True)
class Source:
    """A bundled name or a path. `text` takes the place of that file."""

    name: str
    text: str | None = None
    massless: bool = False
    lagrangian: str | None = None
    produced: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    card: str | None = None


@dataclass(frozen=True)
class RelicArguments:
    schemes: list[str]
    momenta: list[float] | None
    t_min: float | None
    g_star: str | None
    history: AnyPath | None
    loss_term: bool
    solve: str | None
    target: tuple[str, float] | None
    bounds: Sequence[float] | None
    must_solve: bool
    class_prefix: str | None


def models() -> dict[str, str]:
    """The names of the bundled models, with their descriptions."""
    return dict(_native.models())


def _choices(
    collinear: bool | None,
    kinematics: Kinematics | None,
    phase: Phase | None,
    complete: bool | None,
    parents: Parents | None,
    sommerfeld: bool | None,
) -> dict[str, bool | str | None]:
    return {
        "collinear": collinear,
        "kinematics": kinematics,
        "phase": phase,
        "complete": complete,
        "parents": parents,
        "sommerfeld": sommerfeld,
    }


def _for_sympy(formula: str) -> str:
    return formula.replace("^", "**")


def _names(schemes: str | Sequence[str]) -> list[str]:
    return [schemes] if isinstance(schemes, str) else list(dict.fromkeys(schemes))


def particle_names(keyword: str, names: object) -> tuple[str, ...]:
    """Names or PDG codes: one, or a list."""
    given = [names] if isinstance(names, (str, int)) else names
    if not isinstance(given, (list, tuple)):
        raise InputError(f"{keyword} must be the name of a particle, or a list of names")
    return tuple(str(name) for name in given)


def _reported(points: list[tuple[Value, list[Message]]]) -> list[Value]:
    """The value of each point, after one report of all their messages."""
    report(list(dict.fromkeys(message for _, messages in points for message in messages)))
    return [value for value, _ in points]


def _path(name: str, path: object) -> str:
    if not isinstance(path, (str, os.PathLike)):
        raise InputError(f"{name} must be a path\nhelp: write a table to a file, as with to_csv()")
    return str(os.fspath(path))


def _degrees(g_star: object) -> str:
    if isinstance(g_star, (str, os.PathLike)) or hasattr(g_star, "keys"):
        return _path("a table of g_star", g_star)
    return repr(number("g_star", g_star))


# A pool of processes sends its model again with each task.
@functools.lru_cache(maxsize=8)
def _unpickled(source: Source) -> _native.Model:
    return _native.Model(source, None)


class Model:
    """A model, read and derived once. Threads can share it, and it can be pickled.

    `model` is a bundled name, the path of a `.toml`, `.cfg`, `.fr` or `.json` file, that of a UFO
    folder or archive, or the text of a TOML model. The other arguments
    are the command's options of the same names.

    Wherever a method takes `parameters`, they map names to numbers or arrays, as `--set` does.
    Arrays broadcast against each other and against momenta and temperatures, by NumPy's rules.
    A table, such as a DataFrame, can stand for that map. Quantities are converted to GeV.
    `collinear=True` adds the 1 <-> 2 rate, and `kinematics` says whether scattering has "exact"
    masses or is "massless". `phase` is "symmetric", "broken" or "both", and `parents` is
    "equilibrium" or "tracked". `complete=True` takes the 1 <-> 2 rate, both phases and tracked
    parents where they apply. By default the model decides all of these.
    """

    def __init__(
        self,
        model: AnyPath,
        *,
        degeneracy: int | None = None,
        massless: bool = False,
        lagrangian: str | None = None,
        produced: str | Sequence[str] = (),
        exclude: str | Sequence[str] = (),
        card: AnyPath | None = None,
    ) -> None:
        name = _path("model", model)
        text = None
        if isinstance(model, str) and ("\n" in name or "=" in name) and not os.path.exists(name):
            name, text = "model.toml", name
        source = Source(
            name,
            text,
            massless,
            lagrangian,
            produced=particle_names("produced", produced),
            exclude=particle_names("exclude", exclude),
            card=None if card is None else _path("card", card),
        )
        self._derive(source, degeneracy)
        report(self._derived.messages)

    def _derive(self, source: Source, degeneracy: int | None) -> None:
        if degeneracy is not None and degeneracy < 1:
            raise InputError("the degeneracy must be at least 1")
        self._source = source
        self._derived = _native.Model(source, degeneracy)
        self._folder = os.getcwd()
        self._is_copy = False

    @functools.cached_property
    def _declared(self) -> dict[str, Any]:
        return declared(self._derived.parameters())

    def _dimension(self, name: str, in_gev: bool = True) -> Dimension:
        return of_parameter(name, self._declared, in_gev)

    def _points(
        self, parameters: Parameters, settings: dict[str, object], momenta: object = None
    ) -> tuple[Shape, Points]:
        named = by_name("parameters", parameters, lambda: self._declared["parameters"])
        in_gev = "T_max" in settings or settings["T"] is not None or "T" in named
        return points(named, lambda name: self._dimension(name, in_gev), settings, momenta)

    def _points_in_gev(self, parameters: Parameters) -> tuple[Shape, Points]:
        return self._points(parameters, {"T_max": None})

    def _bounds(self, solve: str, bounds: object) -> list[float]:
        ends = real("bounds", bounds, lambda _: self._dimension(solve))
        if ends.shape != (2,):
            raise InputError("bounds must be two numbers\nhelp: write bounds=(1e8, 1e12)")
        return [float(end) for end in ends]

    def rate(
        self,
        k: ArrayLike,
        parameters: Parameters = None,
        *,
        temperature: ArrayLike | None = None,
        scheme: str = "tuned",
        part: str | None = None,
        collinear: bool | None = None,
        kinematics: Kinematics | None = None,
        phase: Phase | None = None,
        parents: Parents | None = None,
        sommerfeld: bool | None = None,
        complete: bool | None = None,
        tolerance: float = _native.DEFAULT_TOLERANCE,
    ) -> Array:
        """Gamma/T at the momenta `k`, which are in units of T.

        With a `temperature`, parameters are in GeV and couplings run. Without it, T = 1.
        `scheme` is strict, subtracted, tuned or fallback, and `tolerance` is that of the last.
        `part` gives only one part of the rate, such as scattering, decay, induced or collinear.
        """
        momenta = real("k", k, MOMENTUM)
        shape, given = self._points(parameters, {"T": temperature}, k)
        tolerance = number("tolerance", tolerance)
        rows = Rows(momenta, shape) if shape else None
        flat = (rows.length, rows.momenta) if rows else (momenta.size, momenta.ravel())
        rates, messages = self._derived.rates(
            given,
            flat,
            scheme,
            part,
            _choices(collinear, kinematics, phase, complete, parents, sommerfeld),
            tolerance,
        )
        report(messages)
        return rows.restore(rates) if rows else rates.reshape(momenta.shape)[()]

    def integrated(
        self,
        parameters: Parameters = None,
        *,
        temperature: ArrayLike | None = None,
        schemes: str | Sequence[str] = SCHEMES,
        collinear: bool | None = None,
        kinematics: Kinematics | None = None,
        phase: Phase | None = None,
        parents: Parents | None = None,
        sommerfeld: bool | None = None,
        complete: bool | None = None,
        tolerance: float = _native.DEFAULT_TOLERANCE,
    ) -> dict[str, Any]:
        """`number_rate` over T^4 and `energy_rate` over T^5, each by scheme.

        The result has the keys of `thermscan rate --integrated --format json`, but `vertices`.
        """
        shape, given = self._points(parameters, {"T": temperature})
        tolerance = number("tolerance", tolerance)
        series, messages = self._derived.integrated(
            given,
            _names(schemes),
            _choices(collinear, kinematics, phase, complete, parents, sommerfeld),
            tolerance,
        )
        report(messages)
        return nested(series, shape)

    def relic(
        self,
        t_max: ArrayLike | None = None,
        parameters: Parameters = None,
        *,
        t_rh: ArrayLike | None = None,
        w: ArrayLike | None = None,
        mass: ArrayLike | None = None,
        history: AnyPath | None = None,
        t_min: float | None = None,
        g_star: float | AnyPath | None = None,
        loss_term: bool = True,
        k: ArrayLike | None = None,
        solve: str | None = None,
        target: Mapping[str, float] | None = None,
        bounds: Sequence[float] | None = None,
        schemes: str | Sequence[str] = SCHEMES,
        collinear: bool | None = None,
        kinematics: Kinematics | None = None,
        phase: Phase | None = None,
        parents: Parents | None = None,
        sommerfeld: bool | None = None,
        complete: bool | None = None,
        class_prefix: AnyPath | None = None,
        overwrite: bool = False,
    ) -> dict[str, Any]:
        """What is left today, under the keys of `thermscan relic --format json`.

        The arguments are that command's options. `t_max`, `t_rh`, `w` and `mass` broadcast, and a
        spectrum has `k` as its last axis. `solve="y", target={"relic_density": 0.12}` finds y,
        as `solved`. Where it has no single solution, one point raises an error, and a point of
        an array is NaN, with a warning. For one point, `class_prefix` writes the files of
        `--class`, and adds `class`: the settings for `classy.Class().set`.
        """
        target = by_name("target", target)
        momenta = None if k is None else real("k", k, MOMENTUM)
        if momenta is not None and momenta.ndim > 1:
            raise InputError("the momenta of a spectrum must be one list, for all points")
        if len(target) != (solve is not None) or (bounds is not None and solve is None):
            raise InputError('`solve` goes with one `target`, as in {"relic_density": 0.12}')
        settings: dict[str, object] = {"T_max": t_max, "T_rh": t_rh, "w": w, "mass": mass}
        shape, given = self._points(parameters, settings)
        if class_prefix is not None and shape != ():
            raise InputError("CLASS takes one point\nhelp: give each parameter a single value")
        arguments = RelicArguments(
            schemes=_names(schemes),
            momenta=None if momenta is None else momenta.ravel().tolist(),
            t_min=None if t_min is None else number("t_min", t_min, ENERGY),
            g_star=None if g_star is None else _degrees(g_star),
            history=None if history is None else _path("history", history),
            loss_term=loss_term,
            solve=solve,
            target=next(((name, number("target", value)) for name, value in target.items()), None),
            bounds=None if solve is None or bounds is None else self._bounds(solve, bounds),
            must_solve=shape == (),
            class_prefix=None if class_prefix is None else _path("class_prefix", class_prefix),
        )
        series, messages, class_files = self._derived.relics(
            given, arguments, _choices(collinear, kinematics, phase, complete, parents, sommerfeld)
        )
        report(messages)
        if all(path == ["cautions"] for path, _, _ in series):  # No point has a solution.
            keys = [[name, scheme] for name in ("solved", *target) for scheme in arguments.schemes]
            series += [(path, None, np.full(given[0], np.nan)) for path in keys]
        result = nested(series, shape)
        result["cautions"] = np.asarray(result.get("cautions", np.zeros(shape)), np.uint32)[()]
        if class_files is not None:
            result["class"] = _class.write(class_files, overwrite)
        return result

    def result(self) -> dict[str, Any]:
        """Its result file, as `thermscan derive --format json` writes it."""
        return dict(json.loads(self._derived.result(False)))

    @property
    def parameters(self) -> dict[str, float]:
        """The default of each parameter that has one."""
        return dict(self.result().get("parameters", {}))

    def matrix_elements(self) -> dict[str, str]:
        """The summed |M|^2 for each statistics of a, b and c, with 1 for a boson."""
        return {key: _for_sympy(formula) for key, formula in self.result()["mat2"].items()}

    def processes(self) -> dict[str, str]:
        """|M|^2 of each process that makes the produced particle."""
        derived = self._derived
        if self._is_copy:
            derived = _native.Model(self._anchored(), None)
        found = json.loads(derived.result(True))["processes"]
        return {name: _for_sympy(formula) for name, formula in found.items()}

    @overload
    def process(self, process: str) -> str: ...
    @overload
    def process(
        self,
        process: str,
        *,
        at: Mapping[str, ArrayLike] | Table,
        parameters: Parameters = None,
        phase: Phase | None = None,
    ) -> Array: ...
    def process(
        self,
        process: str,
        *,
        at: Parameters = None,
        parameters: Parameters = None,
        phase: Phase | None = None,
    ) -> Any:
        """|M|^2 of any tree-level process, such as "G G -> G G". It reads the model again.

        By itself it gives a formula without masses. With `at={"s": 100, "t": -30}`, in GeV^2, it
        gives the number with exact masses. s, t and `parameters` broadcast.
        """
        source = self._anchored()
        if at is None:
            if parameters is not None or phase is not None:
                raise InputError(
                    '`phase` and `parameters` go with `at`, as in at={"s": 100, "t": -30}'
                )
            formula, messages = _native.process(source, process)
            report(messages)
            return _for_sympy(formula)
        invariants = _vacuum.invariants(by_name("at", at))
        shape, each = _vacuum.each_point(*self._points_in_gev(parameters), *invariants)
        found = [
            _native.process_at(source, process, where, values, phase) for values, where in each
        ]
        return _vacuum.shaped(_reported(found), shape)

    def widths(
        self, *particles: str, parameters: Parameters = None, phase: Phase | None = None
    ) -> dict[str, Any]:
        """The decays in the vacuum of these particles, or of all that have a mass.

        Each has the keys of `thermscan widths --format json`: `mass`, `width` and `channels` in
        GeV, `lifetime` in seconds, and `skipped`. A stable particle has an infinite lifetime.
        It reads the model again.
        """
        source = self._anchored()
        shape, each = _vacuum.each_point(*self._points_in_gev(parameters))
        found = [_native.widths(source, list(particles), values, phase) for values, _ in each]
        return _vacuum.stacked(_reported(found), shape)

    def masses(self, *particles: str) -> dict[str, str]:
        """m^2/T^2 of these particles, or of the whole bath. It reads the model again."""
        found, messages = _native.masses(self._anchored(), list(particles))
        report(messages)
        return {name: _for_sympy(formula) for name, formula in found}

    def _anchored(self) -> Source:
        """Its source, wherever the working directory is now."""
        source = self._source
        path = os.path.join(self._folder, source.name)
        is_ufo = os.path.isfile(os.path.join(path, "particles.py"))
        if source.name.lower() in models() and not is_ufo:
            return source
        return replace(
            source, name=path, card=source.card and os.path.join(self._folder, source.card)
        )

    def __getstate__(self) -> dict[str, Any]:
        # With the result, a copy needs no file for its numbers.
        result = None if self._derived.is_base else self._derived.result(False)
        return {"source": self._source, "folder": self._folder, "result": result}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._source, self._folder, self._is_copy = state["source"], state["folder"], True
        result = state["result"]
        self._derived = _unpickled(Source("result.json", result) if result else self._anchored())

    def __repr__(self) -> str:
        return f"Model({self._source.name!r})"

    def _repr_latex_(self) -> str | None:
        if self._derived.is_base:
            return None
        lines = [f"{label} &= {formula}" for label, formula in self._derived.latex()]
        return "$$\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}$$"


def from_result(result: Mapping[str, object], degeneracy: int) -> Model:
    """The model of a result file that has been read already."""
    model = Model.__new__(Model)
    model._derive(Source("result.json", json.dumps(result, indent=1)), degeneracy)
    return model
