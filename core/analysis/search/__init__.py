"""Find the model: a first fit from short and blurred views, and one loop that judges proposals by their evidence."""
