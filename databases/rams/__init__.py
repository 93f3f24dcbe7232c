"""The files of reliability and safety models."""
