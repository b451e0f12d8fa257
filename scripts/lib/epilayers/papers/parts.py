"""The tables behind one figure, and those that claims are judged on."""

from collections.abc import Mapping

import pandas as pd

Parts = dict[str, pd.DataFrame]  # by part; "" is the main table
Tables = Mapping[str, pd.DataFrame]  # by name
