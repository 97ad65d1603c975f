"""The small files that describe a ship: offsets, tank results, curves and fitted models."""
