"""Networks: loading, building, editing and saving them."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from . import _native, _wntr
from ._values import Path, Quantity, plain
from .elements import Element, _as_in_files, _as_in_python, _kind_of
from .errors import InputError, LeatWarning, _give, _listed

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from wntr.network import WaterNetworkModel


class Layers(NamedTuple):
    """The nodes of a network as points, and its links as lines."""

    nodes: GeoDataFrame
    links: GeoDataFrame


class Network:
    """A water network: its nodes, its links and its operation over time. `Network()` is empty, and `load` reads one.

    The keyword arguments of each `add_` method are the keys of that entry in the native format. A value that makes no
    sense raises `InputError` at once, and leaves the network as it was.
    """

    __slots__ = ("_given", "_native")

    def __init__(self) -> None:
        self._native = _native.Network()
        # The warnings that have been given, which every study of this network would otherwise repeat.
        self._given: set[str] = set()

    @classmethod
    def _of(cls, native: _native.Network) -> Network:
        """A network whose present warnings its caller knows of."""
        network = cls()
        network._native = native
        network._given = {str(warning) for warning in network.warnings}
        return network

    @classmethod
    def _read(cls, native: _native.Network) -> Network:
        network = cls._of(native)
        _give(network.warnings)
        return network

    def _give_new(self, found: Iterable[LeatWarning]) -> None:
        """Gives a study's warnings, without those of the network itself that have been given before."""
        _give([warning for warning in found if str(warning) not in self._given])
        self._given.update(map(str, self.warnings))

    @classmethod
    def from_dict(cls, content: Mapping[str, Any]) -> Network:
        """The network that the content of a native file describes. As in a file, a bare pressure is in pascals."""
        return cls._read(
            _native.Network.parse("the dictionary", json.dumps(plain(content, "the dictionary"), indent=1))
        )

    def to_dict(self) -> dict[str, Any]:
        """The content of its native file."""
        return dict(json.loads(self._native.to_json()))

    def save(self, path: Path) -> None:
        """Writes it as `.inp`, `.json`, `.geojson` or `.gpkg`, and warns of whatever had to be changed to fit."""
        _give(_listed(self._native.save(path)))

    def to_wntr(self) -> WaterNetworkModel:
        """The same network as a WNTR model. What EPANET lacks is imitated as in an `.inp` file, with a warning."""
        return _wntr.model_of(self)

    def copy(self) -> Network:
        """A copy that can be edited by itself. It costs nothing until one of the two is edited."""
        copy = Network()
        copy._native, copy._given = self._native.copy(), set(self._given)
        return copy

    def check(self) -> list[LeatWarning]:
        """Raises `InputError` with every fault, or returns the warnings, with those of nodes that no water reaches."""
        return _listed(self._native.check())

    @property
    def warnings(self) -> list[LeatWarning]:
        """What was assumed in reading it, and what now looks like a slip."""
        return _listed(self._native.warnings())

    @property
    def needs(self) -> list[str]:
        """What its import lacked, such as a source. It cannot be solved while it has any."""
        return self._native.needs()

    def clear_needs(self) -> None:
        """Declares that its `needs` have been met by editing it."""
        self._native.clear_needs()

    @property
    def title(self) -> str:
        """The title, which may be empty or have several lines."""
        return self._native.title

    @title.setter
    def title(self, title: str) -> None:
        self._native.title = title

    @property
    def crs(self) -> str | None:
        """The coordinate system of its positions, such as `EPSG:27700` or `local`. Setting it converts none of them."""
        return self._native.crs

    @crs.setter
    def crs(self, crs: object) -> None:
        self._native.crs = None if crs is None else str(crs)

    @property
    def times(self) -> Element:
        """The `duration`, `hydraulic_step`, `pattern_step`, `report_step` and other times, in seconds."""
        return Element(self._native, "section", "times")

    @property
    def options(self) -> Element:
        """The `demand_multiplier`, the `pressure_limits` that make demands pressure-driven, and the emitters' law."""
        return Element(self._native, "section", "options")

    @property
    def water(self) -> Element:
        """The `temperature`, `density` and `viscosity`, and the formulas that use them."""
        return Element(self._native, "section", "water")

    @property
    def energy(self) -> Element:
        """The `price` of a kWh, and the `efficiency` of the pumps that state none."""
        return Element(self._native, "section", "energy")

    @property
    def quality(self) -> Element:
        """The `analysis` of water quality and its reactions, in the units of the native format."""
        return Element(self._native, "section", "quality")

    @property
    def node_ids(self) -> list[str]:
        """The id of each node, in the order of every frame and array."""
        return self._native.ids("node")

    @property
    def link_ids(self) -> list[str]:
        """The id of each link, in the order of every frame and array."""
        return self._native.ids("link")

    def _frame(self, group: str, columns: Sequence[str]) -> pd.DataFrame:
        entries = json.loads(self._native.entries(group))
        rows = [{"kind": _kind_of(list_name), **_as_in_python(entry)} for list_name, entry in entries]
        frame = pd.DataFrame(rows).dropna(axis="columns", how="all")
        return frame.reindex(columns=list(dict.fromkeys(["id", "kind", *columns, *frame.columns]))).set_index("id")

    @property
    def nodes(self) -> pd.DataFrame:
        """A new frame with a row for each node: its `kind`, its attributes, and its `x` and `y`.

        Changing the frame leaves the network as it is. `update_nodes` takes the changes back.
        """
        frame = self._frame("node", ["elevation", "demand", "position"])
        positions = [position if isinstance(position, list) else [None, None] for position in frame.pop("position")]
        frame[["x", "y"]] = pd.DataFrame(positions, frame.index, ["x", "y"], float)
        return frame.drop(columns="demands", errors="ignore")

    @property
    def links(self) -> pd.DataFrame:
        """A new frame with a row for each link: its `kind`, its `start_node` and `end_node`, and its attributes.

        Changing the frame leaves the network as it is. `update_links` takes the changes back.
        """
        return self._frame("link", ["start_node", "end_node", "length", "diameter", "status"])

    @property
    def patterns(self) -> dict[str, Element]:
        """The time patterns, by their ids."""
        return {id: Element(self._native, "pattern", id) for id in self._native.ids("pattern")}

    @property
    def controls(self) -> list[Element]:
        """The simple controls. Each goes by its position, so get them again after one is removed."""
        return [Element(self._native, "control", position) for position in self._native.ids("control")]

    @property
    def rules(self) -> dict[str, Element]:
        """The rule-based controls, by their ids."""
        return {id: Element(self._native, "rule", id) for id in self._native.ids("rule")}

    def to_gis(self) -> Layers:
        """Its nodes and links as GeoDataFrames in its own coordinates, which needs geopandas.

        The columns are those of the GIS files that leat writes, with units in their names, so `import_layers` reads
        them back. What has no position has no geometry.
        """
        from geopandas import GeoDataFrame

        def layer(features: list[dict[str, Any]]) -> GeoDataFrame:
            crs = None if self.crs in (None, "local", "local-ft") else self.crs
            if not features:
                return GeoDataFrame(geometry=[], crs=crs)
            return GeoDataFrame.from_features(features, crs=crs).set_index("id")

        return Layers(*map(layer, json.loads(self._native.features())))

    def _get(self, group: str, id: str) -> Element:
        self._native.entry(group, str(id))
        return Element(self._native, group, str(id))

    def get_node(self, id: str) -> Element:
        """A node, whose attributes can be read and set: `network.get_node("J1").demand *= 1.2`."""
        return self._get("node", id)

    def get_link(self, id: str) -> Element:
        """A link, whose attributes can be read and set: `network.get_link("P1").diameter = "150 mm"`."""
        return self._get("link", id)

    def get_pattern(self, id: str) -> Element:
        """A time pattern, whose `multipliers` can be read and set."""
        return self._get("pattern", id)

    def update_nodes(self, frame: pd.DataFrame) -> None:
        """Sets the attributes in a frame that is indexed by node id, as `nodes` is. An empty cell changes nothing.

        If any value makes no sense, none is set.
        """
        if {"x", "y"} <= set(frame.columns):
            points = frame[["x", "y"]].to_numpy(float).tolist()
            positions = [None if pd.isna(point).all() else point for point in points]
            frame = frame.drop(columns=["x", "y"]).assign(position=pd.Series(positions, frame.index, object))
        self._update("node", frame)

    def update_links(self, frame: pd.DataFrame) -> None:
        """Sets the attributes in a frame that is indexed by link id, as `links` is. An empty cell changes nothing.

        If any value makes no sense, none is set.
        """
        self._update("link", frame)

    def _update(self, group: str, frame: pd.DataFrame) -> None:
        def apply(native: _native.Network) -> None:
            for id, row in zip(frame.index, frame.to_dict("records"), strict=True):
                element = Element(native, group, str(id))
                present = element.to_dict() | {"kind": element.kind}
                given = {str(key): value for key, value in row.items() if pd.isna(value) is not True}
                if changes := {key: value for key, value in given.items() if plain(value, key) != present.get(key)}:
                    element.update(**changes)

        # A trial on a copy finds any fault before the network is touched.
        apply(self._native.copy())
        apply(self._native)

    def _add(self, list_name: str, group: str, id: str, **entry: object) -> Element:
        self._native.add(list_name, _as_in_files({"id": str(id), **entry}, f"{_kind_of(list_name)} {id}"))
        return Element(self._native, group, str(id))

    def add_junction(self, id: str, **keys: object) -> Element:
        """Adds a junction, with such keys as `elevation`, `demand`, `pattern`, `emitter` and `position`."""
        return self._add("junctions", "node", id, **keys)

    def add_reservoir(self, id: str, **keys: object) -> Element:
        """Adds a reservoir, with a `head` and perhaps a `pattern`, or with an `elevation` and a `pressure`."""
        return self._add("reservoirs", "node", id, **keys)

    def add_tank(
        self, id: str, *, elevation: Quantity, level: Quantity, max_level: Quantity, **keys: object
    ) -> Element:
        """Adds a storage tank, with a `diameter` or a `volume_curve`. Its levels are above its floor."""
        return self._add("tanks", "node", id, elevation=elevation, level=level, max_level=max_level, **keys)

    def add_break_pressure_tank(self, id: str, *, elevation: Quantity, **keys: object) -> Element:
        """Adds a small tank that is open to the air, and whose inlet throttles to its outflow."""
        return self._add("break_pressure_tanks", "node", id, elevation=elevation, **keys)

    def _add_link(self, list_name: str, id: str, start_node: str, end_node: str, **keys: object) -> Element:
        return self._add(list_name, "link", id, start_node=start_node, end_node=end_node, **keys)

    def add_pipe(
        self, id: str, start_node: str, end_node: str, *, length: Quantity, diameter: Quantity, **keys: object
    ) -> Element:
        """Adds a pipe, with one of `hazen_williams`, `roughness` (a height), `manning` and `friction_factor`."""
        return self._add_link("pipes", id, start_node, end_node, length=length, diameter=diameter, **keys)

    def add_pump(self, id: str, start_node: str, end_node: str, **keys: object) -> Element:
        """Adds a pump, with a `curve` of `(flow, head)` points or with a `power`."""
        return self._add_link("pumps", id, start_node, end_node, **keys)

    def add_valve(
        self, id: str, start_node: str, end_node: str, *, type: str, diameter: Quantity, **keys: object
    ) -> Element:
        """Adds a PRV, PSV, PBV, FCV, TCV or PCV with its `setting`, or a GPV with its `loss_curve`."""
        return self._add_link("valves", id, start_node, end_node, type=type, diameter=diameter, **keys)

    def add_turbine(self, id: str, start_node: str, end_node: str, **keys: object) -> Element:
        """Adds a turbine, with an `outlet_pressure` or a `curve`, and an `efficiency` or an `efficiency_curve`."""
        return self._add_link("turbines", id, start_node, end_node, **keys)

    def add_orifice(self, id: str, start_node: str, end_node: str, **keys: object) -> Element:
        """Adds an orifice, with a `diameter` or an `area`."""
        return self._add_link("orifices", id, start_node, end_node, **keys)

    def add_flow_controller(
        self, id: str, start_node: str, end_node: str, *, flow: Quantity, **keys: object
    ) -> Element:
        """Adds a link that forces a flow, and adds head if it must."""
        return self._add_link("flow_controllers", id, start_node, end_node, flow=flow, **keys)

    def add_pattern(self, id: str, multipliers: Iterable[float]) -> Element:
        """Adds a time pattern. Each multiplier holds for one `times.pattern_step`."""
        return self._add("patterns", "pattern", id, multipliers=multipliers)

    def add_control(self, link: str, **keys: object) -> Element:
        """Adds a simple control, which gives a link a `status` or a `setting`.

        It acts `at_time`, or `at_clock_time`, or when a `node` has a pressure or a level `above` or `below` some value.
        """
        self._native.add("controls", _as_in_files({"link": link, **keys}, "control"))
        return self.controls[-1]

    def add_rule(
        self, id: str, *, if_: Iterable[Mapping[str, object]], then: Iterable[Mapping[str, object]], **keys: object
    ) -> Element:
        """Adds a rule, with its conditions and its actions, and perhaps `else_` and a `priority`.

        A condition is like `{"watch": "level", "of": "T1", "is": ">", "value": 4}`, and an action is like
        `{"link": "P1", "status": "closed"}`.
        """
        return self._add("rules", "rule", id, if_=if_, then=then, **keys)

    def remove_node(self, id: str) -> None:
        """Removes a node, unless a link, a control or a rule refers to it."""
        self._native.remove("node", str(id))

    def remove_link(self, id: str) -> None:
        """Removes a link, unless a control or a rule refers to it."""
        self._native.remove("link", str(id))

    def remove_pattern(self, id: str) -> None:
        """Removes a time pattern, unless anything follows it."""
        self._native.remove("pattern", str(id))

    def remove_control(self, position: int) -> None:
        """Removes the simple control at a position in `controls`."""
        self._native.remove("control", str(position + len(self.controls) if position < 0 else position))

    def remove_rule(self, id: str) -> None:
        """Removes a rule."""
        self._native.remove("rule", str(id))

    def __copy__(self) -> Network:
        return self.copy()

    def __deepcopy__(self, memo: object) -> Network:
        return self.copy()

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self._native.name, self._native.to_json(), self.node_ids, self.link_ids)

    def __repr__(self) -> str:
        name = self.title.partition("\n")[0] or self._native.name
        return f"<Network{f' {name!r}' if name else ''}: {len(self.node_ids)} nodes, {len(self.link_ids)} links>"


def _unpickled(name: str, text: str, node_ids: list[str], link_ids: list[str]) -> Network:
    native = _native.Network.parse(name, text)
    native.reorder(node_ids, link_ids)
    return Network._of(native)


def load(path: Path, *, encoding: str | None = None) -> Network:
    """Reads an EPANET `.inp` file, native JSON, WNTR's JSON, a survey or one GIS file.

    `encoding` is for a file that is not Unicode, and is detected if it is not given. Raises `InputError` with every
    fault in the file, each with its line.
    """
    return Network._read(_native.Network.load(path, encoding))


def example(name: str) -> Network:
    """A built-in network, such as `hill-town`, `loch-turret`, `ridge-villages` or `gufu`."""
    return Network._read(_native.Network.parse(name, _native.example(name)))


def from_wntr(model: WaterNetworkModel) -> Network:
    """The network of a WNTR model, as it has been edited. WNTR's own leaks are left out, with a warning."""
    if not _wntr.is_model(model):
        raise InputError.at("from_wntr", f"a {type(model).__name__} is not a WaterNetworkModel")
    native = _native.Network.parse("the WNTR model", _wntr.json_of(model))
    native.title = "\n".join(getattr(model, "title", []))
    return Network._read(native)


def to_wntr(network: Network) -> WaterNetworkModel:
    """The same as `network.to_wntr()`."""
    return network.to_wntr()


def _as_network(given: Network | Path | WaterNetworkModel, encoding: str | None = None) -> Network:
    if isinstance(given, Network):
        return given
    return from_wntr(given) if _wntr.is_model(given) else load(given, encoding=encoding)
