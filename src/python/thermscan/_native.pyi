from os import PathLike
from pathlib import Path
from typing import TypeAlias

from ._broadcast import Array, Points
from ._class import ClassFiles
from ._messages import Message
from ._model import RelicArguments, Source
from ._vacuum import Assignments, Decays

_Messages: TypeAlias = list[Message]
# The keywords that choose the method.
_Choices: TypeAlias = dict[str, bool | str | None]
_Series: TypeAlias = list[tuple[list[str], int | None, Array]]

VERSION: str
DEFAULT_TOLERANCE: float

class Model:
    is_base: bool
    messages: _Messages
    def __init__(self, source: Source, degeneracy: int | None) -> None: ...
    def rates(
        self,
        given: Points,
        momenta: tuple[int, Array],
        scheme: str,
        part: str | None,
        keywords: _Choices,
        tolerance: float,
    ) -> tuple[Array, _Messages]: ...
    def integrated(
        self, given: Points, names: list[str], keywords: _Choices, tolerance: float
    ) -> tuple[_Series, _Messages]: ...
    def relics(
        self, given: Points, arguments: RelicArguments, keywords: _Choices
    ) -> tuple[_Series, _Messages, ClassFiles | None]: ...
    def parameters(self) -> list[tuple[str, float | None, str | None]]: ...
    def result(self, with_processes: bool) -> str: ...
    def latex(self) -> list[tuple[str, str]]: ...

def masses(source: Source, particles: list[str]) -> tuple[list[tuple[str, str]], _Messages]: ...
def process(source: Source, written: str) -> tuple[str, _Messages]: ...
def process_at(
    source: Source, written: str, at: list[float], set: Assignments, phase: str | None
) -> tuple[float, _Messages]: ...
def widths(
    source: Source, particles: list[str], set: Assignments, phase: str | None
) -> tuple[list[Decays], _Messages]: ...
def class_of_scan(
    file: str | PathLike[str], at: list[tuple[str, float]], prefix: str | PathLike[str]
) -> tuple[ClassFiles, _Messages]: ...
def models() -> list[tuple[str, str]]: ...
def run_command(words: list[str]) -> int: ...
def run_scan(
    *,
    path: str,
    text: str | None,
    output: str | None,
    threads: int | None,
    resume: bool,
    overwrite: bool,
) -> tuple[Path, _Messages]: ...
