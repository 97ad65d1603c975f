"""A simulated fleet with known faults, for `rawaves demo`, the tests and the benchmarks."""

from pipelines.demo.folder import write_demo

__all__ = ["write_demo"]
