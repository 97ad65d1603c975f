"""One ship in one sea state: the work behind `rawaves estimate`."""
