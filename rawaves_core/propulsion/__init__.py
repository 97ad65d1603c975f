"""From resistance to power and fuel: the propeller behind the hull, and the engine."""
