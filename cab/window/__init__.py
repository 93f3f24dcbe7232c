"""The view out of the cab window."""
