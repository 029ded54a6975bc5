"""Experiments on one mesh: what is heard in time, its steady flow, and the waves that each closure makes in it."""
