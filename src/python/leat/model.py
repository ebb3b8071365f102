"""A network that is changed and solved many times: in a loop, step by step, or as a batch."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._values import Array, Path, Time, floats, names, seconds, status_codes
from .errors import InputError, LeatWarning, _give, _listed
from .network import Network, _as_network
from .results import USUAL_RESULTS, Results
from .studies import solve

if TYPE_CHECKING:
    from scipy.sparse import csr_array
    from wntr.network import WaterNetworkModel

#: One id or several. A Series or a dictionary gives the values too.
Ids: TypeAlias = "str | Collection[str] | pd.Series[Any] | Mapping[str, Any]"
#: A frame with a column for each id and a row for each case, or the ids and such an array.
Cases: TypeAlias = pd.DataFrame | tuple[Collection[str], ArrayLike]

_ARRAYS = (np.ndarray, pd.Index, pd.Series)

#: What a steady state or a batch keeps unless it is told otherwise.
STEADY_RESULTS = ("head", "pressure", "demand", "flowrate", "velocity", "status")


class _Arrays:
    """Results as NumPy arrays. The last axis is in the order of the model's `node_ids` or `link_ids`."""

    __slots__ = ("_arrays",)
    _arrays: dict[str, Array]

    def __getitem__(self, name: str) -> Array:
        """Any result that was kept, by its name."""
        if name not in self._arrays:
            raise KeyError(f"{name!r} was not kept. Name it in `keep`. These were: {', '.join(self._arrays)}")
        return self._arrays[name]

    @property
    def head(self) -> Array:
        """At each node, in metres. It is NaN where nothing determines it, as behind a closed valve."""
        return self["head"]

    @property
    def pressure(self) -> Array:
        """At each node, in metres of water."""
        return self["pressure"]

    @property
    def demand(self) -> Array:
        """All that leaves the network at each node, in m³/s. It is negative at a source."""
        return self["demand"]

    @property
    def flowrate(self) -> Array:
        """In each link, in m³/s from its start to its end."""
        return self["flowrate"]

    @property
    def velocity(self) -> Array:
        """In each link, in m/s. It is zero in a link with no bore."""
        return self["velocity"]

    @property
    def status(self) -> Array:
        """Of each link: 0 if it is closed, 1 if it is open, and 2 if it is holding its setting."""
        return self["status"]


class State(_Arrays):
    """The results at one `time`, in seconds. They are its own, and outlast the next solve."""

    __slots__ = ("_warnings", "time")

    def __init__(self, time: int, arrays: dict[str, Array], warnings: _native.Warnings) -> None:
        self.time = time
        self._arrays = arrays
        self._warnings = warnings

    @property
    def warnings(self) -> list[LeatWarning]:
        """Every warning of this solve, or of its run so far."""
        return _listed(self._warnings)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} at {self.time} s: {', '.join(self._arrays)}>"


class Step(State):
    """The results that stand for a whole time step, which starts at `time` and lasts for `duration` seconds."""

    __slots__ = ("duration",)

    def __init__(self, time: int, duration: int, arrays: dict[str, Array], warnings: _native.Warnings) -> None:
        super().__init__(time, arrays, warnings)
        self.duration = duration


class Batch(_Arrays):
    """The results of many cases, with a row for each. A case with no solution has NaN, and is false in `solved`."""

    __slots__ = ("solved", "warnings")

    def __init__(self, arrays: dict[str, Array], solved: NDArray[np.bool_], warnings: list[LeatWarning]) -> None:
        self._arrays = arrays
        self.solved = solved
        self.warnings = warnings

    def __len__(self) -> int:
        return len(self.solved)

    def __repr__(self) -> str:
        return f"<Batch of {len(self)} cases, {self.solved.sum()} solved: {', '.join(self._arrays)}>"


def _give_once(found: _native.Warnings, given: set[str]) -> None:
    """Gives the warnings whose codes are new, since a loop would give the others thousands of times."""
    if not given.issuperset(codes := found.codes()):
        new = [warning for warning in _listed(found) if warning.code not in given]
        given.update(codes)
        _give(new)


def _reader(name: str) -> Callable[[Any, str], Array]:
    return status_codes if name == "statuses" else floats


class Model:
    """A network that has been checked and analysed once, so that each change and each solve costs little.

    It has its own copy of the network. Each solve starts from the last. Each kind of warning is given only the first
    time; `State.warnings` has them all. With `warn=False` none is looked for, which is quicker where there are many.

    Each `set_` method takes ids and an array of their values in SI units, or one value for them all, or else a Series
    or a dictionary alone. If any value makes no sense, it raises `InputError` and sets none. Give each thread its own
    `copy`.
    """

    __slots__ = ("_given", "_link_ids", "_native", "_node_ids", "_selections")

    def __init__(self, network: Network | Path | WaterNetworkModel, *, warn: bool = True) -> None:
        network = _as_network(network)
        self._native = _native.Model(network._native, warn)
        self._node_ids = pd.Index(network.node_ids)
        self._link_ids = pd.Index(network.link_ids)
        self._given: set[str] = set()
        self._selections: dict[str, tuple[object, _native.Selection]] = {}
        network._give_new(network.warnings)

    @property
    def node_ids(self) -> pd.Index[str]:
        """The nodes, in the order of every array. `get_loc` and `get_indexer` give their positions."""
        return self._node_ids

    @property
    def link_ids(self) -> pd.Index[str]:
        """The links, in the order of every array."""
        return self._link_ids

    @property
    def network(self) -> Network:
        """A copy of its network, with the changes that have been made here."""
        return Network._of(self._native.network())

    def copy(self) -> Model:
        """A model with the same values and the same last state, to be changed by itself."""
        copy = object.__new__(Model)
        copy._native, copy._given = self._native.copy(), set(self._given)
        copy._node_ids, copy._link_ids, copy._selections = self._node_ids, self._link_ids, {}
        return copy

    def _select(self, name: str, ids: Any) -> _native.Selection:
        """Looks the ids up, unless they are the same as last time. An index cannot change, and a list is compared."""
        last_ids, selection = self._selections.get(name, (None, None))
        if selection is not None and ids is last_ids:
            return selection
        listed = ids.tolist() if isinstance(ids, _ARRAYS) else list(ids)
        if selection is None or not isinstance(last_ids, list) or listed != last_ids:
            selection = self._native.select(name, listed)
        self._selections[name] = (ids if isinstance(ids, pd.Index) else listed, selection)
        return selection

    def _set(self, name: str, ids: Any, values: Any) -> None:
        if values is None:
            if not isinstance(ids, pd.Series | Mapping):
                raise InputError.at(name, "give ids and their values, or a Series or a dictionary")
            ids, values = list(ids.keys()), [value for _, value in ids.items()]
        elif isinstance(ids, str):
            ids = [ids]
        if isinstance(values, pd.Series) and set(ids) <= set(values.index):
            values = values.loc[list(ids)]
        array = _reader(name)(values, name)
        if array.ndim == 0:
            array = np.full(len(ids), array)
        elif array.shape != (len(ids),):
            raise InputError.at(name, f"has the shape {array.shape}, and its ids call for ({len(ids)},)")
        elif isinstance(ids, (set, frozenset)):
            raise InputError.at(name, "a set of ids has no order to match the values by. Give a list")
        if (slips := self._native.set(self._select(name, ids), array)) is not None:
            _give_once(slips, self._given)

    def set_diameters(self, ids: Ids, metres: ArrayLike | None = None) -> None:
        """Sets the bores of pipes or valves."""
        self._set("diameters", ids, metres)

    def set_roughnesses(self, ids: Ids, values: ArrayLike | None = None) -> None:
        """Sets the roughness of pipes, each in its own formula: a Hazen-Williams C, a height in metres or an n."""
        self._set("roughnesses", ids, values)

    def set_demands(self, ids: Ids, flows: ArrayLike | None = None) -> None:
        """Sets the base demands of junctions, in m³/s. Several categories keep their shares and their patterns."""
        self._set("demands", ids, flows)

    def set_settings(self, ids: Ids, values: ArrayLike | None = None) -> None:
        """Sets the setting with which links start: a pressure in metres, a flow, a loss coefficient or a pump's speed.

        A valve that is fixed open or closed ignores its setting, and a pump with a speed pattern follows that.
        """
        self._set("settings", ids, values)

    def set_statuses(self, ids: Ids, statuses: ArrayLike | None = None) -> None:
        """Sets the status with which links start: `closed`, `open` or `active`, or else 0, 1 or 2."""
        self._set("statuses", ids, statuses)

    def set_emitters(self, ids: Ids, coefficients: ArrayLike | None = None) -> None:
        """Sets the emitters of junctions, in m³/s at one metre of pressure. Zero shuts one."""
        self._set("emitters", ids, coefficients)

    def set_reservoir_heads(self, ids: Ids, metres: ArrayLike | None = None) -> None:
        """Sets the heads of reservoirs, which their patterns still multiply."""
        self._set("reservoir_heads", ids, metres)

    def set_tank_levels(self, ids: Ids, metres: ArrayLike | None = None) -> None:
        """Sets the levels at which tanks start, above their floors."""
        self._set("tank_levels", ids, metres)

    def solve(self, time: Time = 0, *, keep: str | Iterable[str] = STEADY_RESULTS) -> State:
        """Solves one steady state, with the patterns and timed controls of `time` and the tanks at their first levels.

        `keep` names the results to keep, as in `leat.solve`. Raises `NoSolutionError` if there is no such state.
        """
        time = seconds(time, "time")
        arrays, found = self._native.solve(time, names(keep))
        _give_once(found, self._given)
        return State(time, arrays, found)

    def solve_batch(
        self,
        *,
        diameters: Cases | None = None,
        roughnesses: Cases | None = None,
        demands: Cases | None = None,
        settings: Cases | None = None,
        statuses: Cases | None = None,
        emitters: Cases | None = None,
        reservoir_heads: Cases | None = None,
        tank_levels: Cases | None = None,
        time: Time = 0,
        keep: str | Iterable[str] = STEADY_RESULTS,
    ) -> Batch:
        """Solves many steady states on all cores. The model stays as it is.

        Each change is a frame with a column for each id and a row for each case, or a pair of the ids and such an
        array. The results are the same on any number of cores.
        """
        given = {
            "diameters": diameters,
            "roughnesses": roughnesses,
            "demands": demands,
            "settings": settings,
            "statuses": statuses,
            "emitters": emitters,
            "reservoir_heads": reservoir_heads,
            "tank_levels": tank_levels,
        }
        changes = [(name, *_table(name, cases)) for name, cases in given.items() if cases is not None]
        counts = {name: len(values) for name, _, values in changes}
        if len(set(counts.values())) != 1:
            raise InputError.at("solve_batch", f"needs one or more changes with as many cases each, and has {counts}")
        count = max(counts.values())
        flat = [(self._select(name, ids), values.ravel()) for name, ids, values in changes]
        arrays, solved, found = self._native.solve_batch(count, flat, seconds(time, "time"), names(keep))
        arrays = {name: values.reshape(count, -1) for name, values in arrays.items()}
        batch = Batch(arrays, np.array(solved, bool), _listed(found))
        _give(batch.warnings)
        return batch

    def simulate(self, *, keep: str | Iterable[str] = USUAL_RESULTS) -> Results:
        """Simulates the network's whole duration with the values that it now has, as `leat.solve` does."""
        return solve(self.network, keep=keep)

    def start(self, *, keep: str | Iterable[str] = STEADY_RESULTS) -> Run:
        """Starts an extended period simulation that the caller advances. It runs on a copy of the model."""
        return Run(self._native.start(), names(keep))

    def incidence_matrix(self) -> csr_array[np.float64]:
        """The matrix A, with a row for each link that has +1 at its start and -1 at its end. It needs SciPy.

        `A @ state.head` is the drop in head along each link, and `A.T @ state.flowrate` is `-state.demand`.
        """
        return _sparse(self._native.incidence_matrix(), (len(self._link_ids), len(self._node_ids)))

    def jacobian(self, time: Time = 0) -> csr_array[np.float64]:
        """Solves the steady state at `time`, and gives the Jacobian of its equations there. It needs SciPy.

        The unknowns are the flows Q of all links and then the heads H of all nodes, and the equations are in the same
        order: `A @ H - h(Q) = 0`, and then `A.T @ Q + d(H) = 0`. A closed link, an active valve, a reservoir and a
        tank each have a row with a single 1, in the column of what they fix.
        """
        order = len(self._link_ids) + len(self._node_ids)
        return _sparse(self._native.jacobian(seconds(time, "time")), (order, order))

    def __copy__(self) -> Model:
        return self.copy()

    def __deepcopy__(self, memo: object) -> Model:
        return self.copy()

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (self.network,)

    def __repr__(self) -> str:
        return f"<Model: {len(self._node_ids)} nodes, {len(self._link_ids)} links>"


def _table(name: str, cases: Cases) -> tuple[Collection[str], Array]:
    if isinstance(cases, pd.DataFrame):
        cases = (cases.columns, cases.to_numpy())
    if not (isinstance(cases, tuple) and len(cases) == 2):
        raise InputError.at(name, "give a frame with a column for each id, or a pair of the ids and an array")
    ids, given = [cases[0]] if isinstance(cases[0], str) else cases[0], cases[1]
    values = _reader(name)(given, name)
    if isinstance(cases[0], str) and values.ndim == 1:
        values = values[:, np.newaxis]
    if values.shape[1:] != (len(ids),) or not len(values):
        wanted = f"a row of {len(ids)} for each of one or more cases"
        raise InputError.at(name, f"has the shape {values.shape}, and its ids call for {wanted}")
    return ids, values


def _sparse(parts: tuple[Array, NDArray[np.uintp], NDArray[np.uintp]], shape: tuple[int, int]) -> csr_array[np.float64]:
    from scipy.sparse import csr_array

    values, columns, offsets = parts
    return csr_array((values, columns.astype(np.intp), offsets.astype(np.intp)), shape=shape)


class Run:
    """An extended period simulation in progress, from `Model.start`.

    Iterating over it gives the `State` at the start of each time step, and at the end. A change that is made in the
    loop acts from that time, as a simple control would. It holds until the network's own controls change that link.
    """

    __slots__ = ("_given", "_keep", "_native")

    def __init__(self, native: _native.Run, keep: tuple[str, ...]) -> None:
        self._native = native
        self._keep = keep
        self._given: set[str] = set()

    @property
    def time(self) -> int:
        """The present time, in seconds: the end of the last step, and the start of the next."""
        return self._native.time

    @property
    def is_finished(self) -> bool:
        """Whether it has no step left to give."""
        return self._native.is_finished

    @property
    def warnings(self) -> list[LeatWarning]:
        """The warnings of the run so far."""
        return _listed(self._native.warnings())

    def _give_new(self) -> _native.Warnings:
        found = self._native.warnings()
        _give_once(found, self._given)
        return found

    def solve(self) -> State:
        """The state at the present instant. After `NoSolutionError`, a link may be changed and this tried again."""
        arrays = self._native.solve(self._keep)
        return State(self.time, arrays, self._give_new())

    def advance(self, until: Time | None = None) -> Step | None:
        """Takes one time step, which ends at `until` at the latest. Returns `None` once there, or at the run's end.

        The `Step` has the flows that stand for its whole duration, which are those to sum for volumes and energy.
        """
        step = self._native.advance(None if until is None else seconds(until, "until"), self._keep)
        found = self._give_new()
        return None if step is None else Step(*step, found)

    def advance_to(self, time: Time) -> State:
        """Takes as many steps as lead to `time`, or to the run's end, and returns the state there."""
        time = seconds(time, "time")
        if time < self.time:
            raise InputError.at("time", f"is {time} s, and the run is already at {self.time} s")
        while self._native.advance(time, ()) is not None:
            pass
        return self.solve()

    def set_status(self, link: str, status: str | int) -> None:
        """Makes a link `closed` or `open`, or a valve `active` again, from the present time."""
        self._native.set_status(link, float(status_codes(status, "status")))

    def set_setting(self, link: str, setting: float) -> None:
        """Gives a link a setting from the present time, in the units of `Model.set_settings`, and puts it in force."""
        self._native.set_setting(link, setting)

    def __iter__(self) -> Iterator[State]:
        while not self.is_finished:
            yield self.solve()
            self._native.advance(None, ())
        self._give_new()

    def __repr__(self) -> str:
        return f"<Run at {self.time} s>"
