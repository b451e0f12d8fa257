"""Read tables as offices publish them and as people save them.

A file or a pandas object becomes a grid of text (``reader``), then a table with a header
(``table``), of which some rows are chosen (``selection``). The packages below give them a meaning:
``sizes`` of groups, ``counts`` of cases over time, and studies of ``households``. Each step refuses
what it could read in two ways. None imports pandas.
"""
