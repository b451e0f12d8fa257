"""Laws of group sizes: bundled ones, random ones, and what telework makes of them."""
