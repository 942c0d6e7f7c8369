"""The engine's compiled part. It is compiled once for all circuits: a circuit is only the arrays of a Plant."""
