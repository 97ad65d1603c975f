"""Simulated ships with ordinary lives, whose physics is not rawaves' own, and its scores on them.

`physics`, `trades`, `weather`, `lives`, `sailing` and `sensors` make the truth and the logs, and
import nothing from the product. `fleets` sends the logs through a run, and `scores` and
`forecasts` hold the results against the truth: python -m benchmarks.ships.
"""
