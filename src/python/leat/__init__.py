"""A fast hydraulic network solver, with studies of turbine retrofits, village supplies and more.

    network = leat.load("town.inp")
    leat.solve(network).node["pressure"]
    leat.recover(network, export_price=0.14).sites

A number is in SI units, and a pressure is in metres of water. Text may carry another unit, as in `"150 mm"`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._native import VERSION as __version__
from .errors import InfeasibleError, InputError, LeatError, LeatWarning, NoSolutionError

if TYPE_CHECKING:
    from .elements import Element
    from .model import Batch, Model, Run, State, Step
    from .network import Layers, Network, example, from_wntr, load, to_wntr
    from .results import FireFlow, Import, PipeDesign, Results, Retrofit, SolarDesign, Study, Surge, VillageDesign
    from .studies import (
        design_pipes,
        design_solar,
        design_village,
        fire_flow,
        import_layers,
        recover,
        solve,
        store,
        surge,
    )
else:

    def __getattr__(name: str) -> object:
        # Importing pandas takes longer than most runs of the `leat` command, which needs none of these modules.
        if name not in __all__:
            raise AttributeError(f"module 'leat' has no attribute {name!r}")
        modules = [import_module(f"leat.{module}") for module in ("elements", "network", "model", "results", "studies")]
        globals()[name] = next(getattr(module, name) for module in modules if hasattr(module, name))
        return globals()[name]

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "Batch",
    "Element",
    "FireFlow",
    "Import",
    "InfeasibleError",
    "InputError",
    "Layers",
    "LeatError",
    "LeatWarning",
    "Model",
    "Network",
    "NoSolutionError",
    "PipeDesign",
    "Results",
    "Retrofit",
    "Run",
    "SolarDesign",
    "State",
    "Step",
    "Study",
    "Surge",
    "VillageDesign",
    "__version__",
    "design_pipes",
    "design_solar",
    "design_village",
    "example",
    "fire_flow",
    "from_wntr",
    "import_layers",
    "load",
    "recover",
    "solve",
    "store",
    "surge",
    "to_wntr",
]
