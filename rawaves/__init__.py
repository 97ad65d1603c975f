"""Fleet performance monitoring."""
