"""The compiled loops over a trace's or an event's samples."""
