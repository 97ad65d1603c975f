"""Fit added-resistance models to tank or computed data.

`formula`, `network` and `regression` do the fitting and need the extra `fit`. What they return is
plain data, and is used without it.
"""
