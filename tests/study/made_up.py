"""Small rainfall files."""

import numpy as np
import pandas as pd


def months(first, last, seed=0):
    index = pd.date_range(first, last, freq="MS")
    return pd.Series(np.random.default_rng(seed).gamma(3, 25, len(index)).round(1) + 0.1, index)


def days(first, last, seed=0):
    index, rng = pd.date_range(first, last), np.random.default_rng(seed)
    return pd.Series((rng.gamma(0.8, 9, len(index)) * (rng.random(len(index)) < 0.4)).round(1), index)


def csv(amounts, heading="rain_mm"):
    return amounts.rename(heading).rename_axis("date").to_csv().encode()
