"""Everything that is stored or sent."""
