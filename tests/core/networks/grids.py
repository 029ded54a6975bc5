"""A made-up town of square blocks."""

from core.networks import Link, Network, Node, Section


def grid(side, length_m=100.0):
    """Node "2,3" has the pipes "2,3 E" and "2,3 N", in which the wave runs at 1,000 m/s. "0,0" is the reservoir."""
    cells, section = [(x, y) for x in range(side) for y in range(side)], Section(length_m, 0.15, 1000.0)
    nodes = tuple(Node(f"{x},{y}", "junction" if x or y else "reservoir") for x, y in cells)
    links = [Link(f"{x},{y} E", f"{x},{y}", f"{x + 1},{y}", section) for x, y in cells if x + 1 < side]
    links += [Link(f"{x},{y} N", f"{x},{y}", f"{x},{y + 1}", section) for x, y in cells if y + 1 < side]
    return Network(nodes, tuple(links), origin="grid.inp")
