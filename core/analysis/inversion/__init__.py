"""Fit a model to experiments, and weigh it by its evidence. Nothing here knows any kind of element."""
