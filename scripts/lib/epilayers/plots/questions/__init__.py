"""Figures on the sources' own conclusions and open questions."""
