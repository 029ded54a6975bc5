"""What a main is made of, a file for each kind. Each owns its unknowns, their prior and their slopes."""
