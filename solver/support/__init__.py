"""What the physics relies on: array types, units, limits on input, and solving many states."""
