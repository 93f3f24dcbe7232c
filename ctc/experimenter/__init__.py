"""The experimenter's screen: one participant, watched and steered."""
