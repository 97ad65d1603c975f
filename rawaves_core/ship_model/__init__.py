"""One model per ship: the physics, moved as far as the ship's own log can move it."""
