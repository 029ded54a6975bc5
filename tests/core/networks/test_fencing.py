from dataclasses import replace

from core.networks import Device, Link, Network, Node, Place, Section, fence, fence_nodes

PIPE, VALVE = Section(100, 0.1, 1000), Place("N150")
CHAIN = Network(
    tuple(Node(f"N{n}", "junction" if n else "reservoir") for n in range(301)),
    tuple(Link(f"P{n}", f"N{n}", f"N{n + 1}", PIPE) for n in range(300)),
)


def test_loggers_fence_a_part_of_a_large_network_in():
    part = fence(CHAIN, VALVE, [VALVE, Place("N148"), Place(None, "P151", 40)])
    assert {link.name: link.section.length_m for link in part.links} == {
        "P148": 100,
        "P149": 100,
        "P150": 100,
        "P151": 40,
    }
    assert [node.name for node in part.nodes if node.kind == "open"] == ["N148", "P151 at 40 m"]


def test_a_logged_pipe_beyond_a_fence_is_cut_off_with_the_rest():
    network = Network((*CHAIN.nodes, Node("Spur")), (*CHAIN.links, Link("Spur", "N148", "Spur", PIPE)))
    part = fence(network, VALVE, [VALVE, Place("N148"), Place("N152"), Place("Spur")])
    assert [link.name for link in part.links] == ["P148", "P149", "P150", "P151"]


def test_the_advised_nodes_fence_in_no_more_than_was_asked():
    posts = fence_nodes(CHAIN, VALVE, 40)
    assert len(posts) == 2
    assert len(fence(CHAIN, VALVE, [VALVE, *map(Place, posts)]).links) <= 40


def test_a_fenced_part_ends_at_a_pump_and_keeps_its_own_vessels():
    devices = (Device("P", "pump", "N149", "N148"), Device("In", "vessel", "N151"), Device("Out", "vessel", "N9"))
    network = replace(CHAIN, links=tuple(link for link in CHAIN.links if link.name != "P148"), devices=devices)
    part = fence(network, VALVE, [VALVE, Place("N152")])
    assert ([node.name for node in part.nodes if node.kind == "open"], part.devices) == (["N149", "N152"], devices[1:2])
