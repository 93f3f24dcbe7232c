"""The screen on which a participant reads instructions and answers questions."""
