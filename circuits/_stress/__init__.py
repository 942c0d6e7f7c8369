"""Stress: from the engine's waveforms to what each part bears."""
