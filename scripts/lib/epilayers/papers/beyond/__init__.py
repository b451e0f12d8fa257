"""What this project adds to the papers, on their scenarios."""
