"""From a fit and its tests to what a result says: places, sizes, coverage, the wall and remarks."""
