"""The tables behind one figure."""

import pandas as pd

Parts = dict[str, pd.DataFrame]  # by part; "" is the main table
