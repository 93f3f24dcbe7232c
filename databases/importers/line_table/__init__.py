"""A line from a table in CSV or xlsx, as an engineer keeps it."""
