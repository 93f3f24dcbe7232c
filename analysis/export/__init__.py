"""Recordings as tidy tables, for spreadsheets, statistics programs and BIDS tools."""
