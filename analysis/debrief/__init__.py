"""The debrief: how a dispatcher did, beside automatic route setting."""
