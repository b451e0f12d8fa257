"""Tables of group sizes.

A grid becomes a table (``layout``), then size classes with their weights (``long_form``,
``wide_form``, ``records``, ``weights``), then a law (``spread``).
"""
