"""The exceptions that leat raises, and the warning that it gives."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable, Sequence
from types import FrameType
from typing import NamedTuple

from . import _native


class LeatError(Exception):
    """The base of every exception that leat raises."""


class Problem(NamedTuple):
    """One fault in the input: where it is, such as `town.inp:41`, and what is wrong."""

    place: str | None
    message: str

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class InputError(LeatError, ValueError):
    """The input cannot be read or makes no sense. `problems` lists every fault that was found."""

    def __init__(self, problems: Iterable[tuple[str | None, str]]) -> None:
        self.problems = [Problem(*problem) for problem in problems]
        super().__init__(self.problems)

    @classmethod
    def at(cls, place: str, message: str) -> InputError:
        """The error of one fault."""
        return cls([(place, message)])

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class NoSolutionError(LeatError):
    """No state satisfies the equations at `time`, in seconds. `ids` are the links and nodes at fault."""

    def __init__(self, message: str, time: int, ids: Sequence[str]) -> None:
        super().__init__(message, time, ids)
        self.time = time
        self.ids = list(ids)

    def __str__(self) -> str:
        return str(self.args[0])


class InfeasibleError(LeatError):
    """No design meets the limits. `ids` are the nodes, links or sites at fault."""

    def __init__(self, message: str, ids: Sequence[str]) -> None:
        super().__init__(message, ids)
        self.ids = list(ids)

    def __str__(self) -> str:
        return str(self.args[0])


class LeatWarning(UserWarning):
    """A condition that leaves a result standing, but that its reader should know of.

    `code` is its stable name, such as `negative_pressure`, and `ids` are the nodes and links concerned. If it held at
    some times of a run, `first_time` and `last_time` are the first and the last, in seconds.
    """

    def __init__(
        self, code: str, message: str, ids: Sequence[str], first_time: int | None = None, last_time: int | None = None
    ) -> None:
        super().__init__(code, message, ids, first_time, last_time)
        self.code = code
        self.message = message
        self.ids = list(ids)
        self.first_time = first_time
        self.last_time = last_time

    def __str__(self) -> str:
        return f"{self.code}: {self.message}"


def _listed(found: _native.Warnings) -> list[LeatWarning]:
    return [LeatWarning(*fields) for fields in found.fields()]


def _give(found: Iterable[LeatWarning]) -> None:
    """Gives each warning as if from the line that called this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for warning in found:
        warnings.warn(warning, stacklevel=level)
