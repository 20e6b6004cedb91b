"""The flight app in Basilisk. It needs the extra: `pip install 'unithrust[basilisk]'`."""

from importlib.util import find_spec

if find_spec("Basilisk") is None:
    raise ModuleNotFoundError("Basilisk is not installed: pip install 'unithrust[basilisk]'")

from ground_sim.basilisk.module import FlightAppModule

__all__ = ["FlightAppModule"]
