"""The runs that follow a screening design: find the effects that matter, and part them from their aliases."""
