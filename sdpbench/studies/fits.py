"""Power laws fitted to measurements."""

import numpy as np
import pandas as pd


def slope(x: "pd.Series[float]", y: "pd.Series[float]") -> float:
    """Fit log y against log x where y is positive; NaN if fewer than two abscissae remain."""
    kept = y > 0
    if x[kept].nunique() < 2:
        return float("nan")
    return float(np.polyfit(np.log(x[kept].astype(float)), np.log(y[kept].astype(float)), 1)[0])
