"""From a solution of the limit to what would be observed: for forecasts, and for fits."""
