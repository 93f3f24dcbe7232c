"""Weather, light and railhead hazards, and what each does to grip and sight."""

from typing import Annotated, Literal

from databases.schema import AnyCase

Weather = Annotated[Literal["dry", "rain", "snow", "ice", "fog"], AnyCase]
Light = Annotated[Literal["day", "dusk", "night"], AnyCase]
Hazard = Annotated[Literal["leaves", "oil"], AnyCase]

# Shares of dry-rail adhesion. A hazard multiplies the weather's.
ADHESION = {"dry": 1.0, "fog": 0.9, "rain": 0.7, "snow": 0.5, "ice": 0.3, "leaves": 0.5, "oil": 0.4}
# Shares of the clear-day sighting distance. Light multiplies the weather's.
SIGHT = {"dry": 1.0, "ice": 1.0, "rain": 0.8, "snow": 0.6, "fog": 0.3, "day": 1.0, "dusk": 0.8, "night": 0.55}
