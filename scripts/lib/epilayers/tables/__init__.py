"""Read tables of group sizes, as statistical offices publish them and as people save them.

A file becomes a grid of text (``text``, ``workbook``), then a table with a header (``table``),
then size classes with their weights (``long_form``, ``wide_form``, ``records``, ``weights``), then
a law (``spread``). Each step refuses what it could read in two ways. None imports pandas.
"""
