"""Size: from a design's choices to its parts. Converters and netlists share these declarations and families."""
