"""Life tests: from times to failure, or readings that drift, to a life distribution and its stress law."""
