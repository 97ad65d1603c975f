"""A planned route: its waypoints from a file, and the great circles between them."""
