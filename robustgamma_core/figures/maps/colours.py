"""Colour-blind-safe scales (ColorBrewer's), and the legend that goes with one."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from plotly.colors import diverging, sequential, unlabel_rgb

# The end steps are dropped, as they would vanish into a white or a dark page.
_SEQUENTIAL = np.array([unlabel_rgb(colour) for colour in sequential.YlGnBu[1:-1]])
_DIVERGING = np.array([unlabel_rgb(colour) for colour in diverging.BrBG[1:-1]])
# Past this ratio of largest to smallest, a linear scale gives most places the same colour.
_LOG_RATIO = 8
_MOST_TICKS = 6


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    centred: bool = False
    logarithmic: bool = False

    @classmethod
    def covering(cls, values: np.ndarray, *, centred: bool = False, allow_log: bool = True) -> "Scale":
        finite = values[np.isfinite(values)]
        low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
        if centred:
            reach = max(-low, high) or 1.0
            return cls(-reach, reach, centred=True)
        return cls(low, high, logarithmic=allow_log and 0 < low * _LOG_RATIO < high)

    @property
    def _flat(self) -> bool:
        return math.isclose(self.low, self.high, rel_tol=1e-6)

    def position(self, value: float) -> float:
        if self._flat:
            return 0.5
        if self.logarithmic:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def colour(self, value: float) -> str | None:
        return self._colour_at(self.position(value)) if math.isfinite(value) else None

    def _colour_at(self, position: float) -> str:
        steps = _DIVERGING if self.centred else _SEQUENTIAL
        below, share = divmod(min(max(position, 0), 1 - 1e-12) * (len(steps) - 1), 1)
        mixed = steps[int(below)] * (1 - share) + steps[int(below) + 1] * share
        return "#" + bytes(round(channel) for channel in mixed).hex()

    def ticks(self) -> list[float]:
        """The most round numbers that fit on the bar."""
        if self._flat:
            return [float(f"{self.low:.4g}")]
        if self.logarithmic:
            powers = range(math.floor(math.log10(self.low)), math.floor(math.log10(self.high)) + 1)
            options = [[m * 10.0**p for p in powers for m in ms] for ms in ((1, 2, 5), (1, 3), (1,))]
            options.append(options[-1][:: len(powers) // _MOST_TICKS + 1])
        else:
            power = 10.0 ** math.floor(math.log10((self.high - self.low) / _MOST_TICKS))
            options = [
                [k * step for k in range(math.floor(self.low / step), math.ceil(self.high / step) + 1)]
                for step in (power * m for m in (1, 2, 5, 10, 20))
            ]
        inside = [[tick for tick in ticks if -1e-9 <= self.position(tick) <= 1 + 1e-9] for ticks in options]
        return next(ticks for ticks in inside if len(ticks) <= _MOST_TICKS)

    def legend(self) -> dict[str, Any]:
        return {
            "logarithmic": self.logarithmic,
            "colours": [self._colour_at(0.5 if self._flat else k / 16) for k in range(17)],
            "ticks": [[round(self.position(t), 4), f"{t:,.9g}".replace("-", "−")] for t in self.ticks()],
        }
