"""Numerical models: arrays in, arrays out. Nothing here imports the rest of the engine."""
