"""Factors to SI: multiply to convert into SI, divide to convert out."""

KMH = 1 / 3.6
MPH = 0.44704
MILE = 1609.344
KWH = 3.6e6
G = 9.80665
GAUGE_M = 1.435
RAIL_CENTRES_M = 1.5


def clock(seconds: float) -> str:
    """Seconds after midnight as HH:MM:SS."""
    whole = int(seconds)
    return f"{whole // 3600 % 24:02}:{whole // 60 % 60:02}:{whole % 60:02}"
