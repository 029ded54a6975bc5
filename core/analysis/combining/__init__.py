"""Several tests of one main, to one answer: each alone, then in groups on one wall, then the groups side by side."""
