"""The parts of a network, as objects whose attributes read and change it."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

from . import _native
from ._values import keywords

#: The keys of a link's ends. Python reserves the file's word for the first.
END_KEYS = {"start_node": "from", "end_node": "to"}
_END_NAMES = {key: name for name, key in END_KEYS.items()}


def _as_in_files(values: Mapping[str, object], place: str) -> str:
    return keywords({END_KEYS.get(name, name): value for name, value in values.items()}, place)


def _as_in_python(entry: Mapping[str, Any]) -> dict[str, Any]:
    return {_END_NAMES.get(key, key): value for key, value in entry.items()}


def _kind_of(list_name: str) -> str:
    return list_name.removesuffix("s")


class Element:
    """A node, a link, a pattern, a control, a rule or a section such as `times`, in its network.

    Its attributes are the keys of its entry in the native format, and `dir` lists them. Setting one changes the network
    at once, or raises `InputError` and changes nothing. Setting one to `None` brings back its default.

    A junction's `demand` is the sum of its `demands`, and setting it scales them all. A pipe has a value for only one
    of `hazen_williams`, `roughness` (the height for Darcy-Weisbach), `manning` and `friction_factor`.
    """

    __slots__ = ("_group", "_id", "_network")
    _network: _native.Network
    _group: str
    _id: str

    def __init__(self, network: _native.Network, group: str, id: str) -> None:
        self._network, self._group, self._id = network, group, id

    def _entry(self) -> tuple[str, dict[str, Any]]:
        list_name, entry = json.loads(self._network.entry(self._group, self._id))
        return list_name, _as_in_python(entry)

    def _keys(self) -> list[str]:
        return [_END_NAMES.get(key, key) for key in _native.Network.keys(self._entry()[0])]

    @property
    def kind(self) -> str:
        """What it is, such as `junction`, `break_pressure_tank` or `pipe`."""
        return self._id if self._group == "section" else _kind_of(self._entry()[0])

    def to_dict(self) -> dict[str, Any]:
        """Its attributes that have a value."""
        return {key: value for key, value in self._entry()[1].items() if value is not None}

    def update(self, **changes: object) -> None:
        """Changes several attributes together, where one at a time would make no sense on the way."""
        place = self._id if self._group == "section" else f"{self._group} {self._id}"
        self._network.change(self._group, self._id, _as_in_files(changes, place))
        if "id" in changes:
            self._id = str(changes["id"])

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        key, entry = name.rstrip("_"), self._entry()[1]
        if key in entry or key in self._keys():
            return _unchangeable(entry.get(key))
        raise AttributeError(f"{self.kind} has no {name!r}. It has: {', '.join(self._keys())}")

    def __setattr__(self, name: str, value: Any) -> None:
        if name in Element.__slots__:
            super().__setattr__(name, value)
        else:
            self.update(**{name: value})

    def __dir__(self) -> list[str]:
        return ["kind", "to_dict", "update", *self._keys()]

    def __repr__(self) -> str:
        values = ", ".join(f"{key}={value!r}" for key, value in self.to_dict().items())
        return f"<{self.kind} {values}>"


class _Copy(dict[str, Any]):
    """A dictionary that was read from a network. Changing it would leave the network as it is, so that is refused."""

    def __setitem__(self, key: str, value: Any) -> None:
        raise TypeError("this is a copy. To change the network, assign the whole attribute")

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


def _unchangeable(value: Any) -> Any:
    """So that `pattern.multipliers[0] = 2` fails, where it would otherwise do nothing."""
    if isinstance(value, dict):
        return _Copy({key: _unchangeable(member) for key, member in value.items()})
    return tuple(map(_unchangeable, value)) if isinstance(value, list) else value
