"""What to expect at settings that were not run."""
