"""What a ship will burn, in given conditions or along a route. Nothing here is stored."""
