"""What the papers' converters share."""
