"""The range of each value in a setup, and whether a section is one that can be."""

from core.messages import InputError
from core.networks import MATERIALS, Material, Section, find_material

LIMITS = {
    "length_m": (0.1, 100_000.0),
    "diameter_m": (0.005, 5.0),
    "wave_speed_m_s": (50.0, 2000.0),
    "wall_m": (0.0002, 0.5),
    "friction_factor": (0.0, 1.0),
    "flow_l_s": (0.0001, 100_000.0),
    "pressure_rating_m": (1.0, 10_000.0),
    "elevation_m": (-10_000.0, 10_000.0),
    "head_m": (-10_000.0, 10_000.0),
    "demand_l_s": (0.0, 100_000.0),
    "volume_m3": (0.0001, 1000.0),
}
_WORDS = {
    "length_m": ("the length", "m"),
    "diameter_m": ("the bore", "m"),
    "wave_speed_m_s": ("the wave speed", "m/s"),
    "wall_m": ("the wall's thickness", "m"),
    "friction_factor": ("the Darcy-Weisbach friction factor", ""),
    "flow_l_s": ("the flow", "L/s"),
    "pressure_rating_m": ("the pressure rating", "m of water"),
    "elevation_m": ("the elevation", "m"),
    "head_m": ("the head", "m"),
    "demand_l_s": ("the demand", "L/s"),
    "volume_m3": ("the volume of air", "m³"),
}
# The units that a value is often typed in by mistake, and their sizes in its own.
_OTHER_UNITS = {
    "diameter_m": {"millimetres": 0.001, "inches": 0.0254},
    "wall_m": {"millimetres": 0.001, "inches": 0.0254},
    "volume_m3": {"litres": 0.001},
    "wave_speed_m_s": {"feet per second": 0.3048, "kilometres per second": 1000.0},
}
_USUAL = {"diameter_m": (0.02, 3.0), "wall_m": (0.001, 0.1), "wave_speed_m_s": (150.0, 1500.0)}
_WALL_APART = 6.0  # from the material's usual one; the walls that are made lie within a factor of about 4
_SLOWER, _FASTER = 0.5, 1.5  # than the material's speeds: room for air, a lining and a rough guess
_FASTEST_FLOW_M_S = 15.0
_UNDRAWN_RISE_M = 10.0  # a riser or a shaft that the positions leave out


def check_value(place: str, key: str, value: float | None, least: float | None = None) -> None:
    low, high = LIMITS[key][0] if least is None else least, LIMITS[key][1]
    if value is None or low <= value <= high:
        return
    words, unit = _WORDS[key]
    cure = _unit_cure(key, value, *_USUAL.get(key, (low, high)))
    if key == "friction_factor" and 40 <= value <= 160:
        cure = "If that is Hazen and Williams's C, leave it out: the analysis fits the friction."
    span = f"{low:g} and {high:g} {unit}".strip()
    raise InputError(f"{place}: {words} ({key}) is {value:g}, but must lie between {span}. {cure}")


def check_section(section: Section, place: str) -> None:
    for key in ("length_m", "diameter_m", "wave_speed_m_s", "wall_m", "friction_factor"):
        check_value(place, key, getattr(section, key))
    material = find_material(section.material)
    if section.material is not None and material is None:
        raise InputError(
            f"{place}: the material '{section.material}' is unknown. Use one of {', '.join(MATERIALS)}; "
            "or leave it out and give the wave speed."
        )
    if section.wall_m is not None and section.wall_m > section.diameter_m:
        raise InputError(
            f"{place}: the wall (wall_m, {section.wall_m:g} m) is thicker than the bore is wide "
            f"(diameter_m, {section.diameter_m:g} m). Check both values and their unit."
        )
    if material is not None:
        _check_bore(section.diameter_m, material, place)
        if section.wave_speed_m_s is not None:
            _check_speed(section.wave_speed_m_s, material, place)
        elif section.wall_m is not None:
            _check_wall(section.wall_m, section.diameter_m, material, place)


def check_flow(flow_l_s: float | None, section: Section, pipe: str) -> None:
    """Refuse a flow that the pipe at the valve cannot carry."""
    if flow_l_s and section.diameter_m and (speed_m_s := flow_l_s / 1000 / section.area_m2) > _FASTEST_FLOW_M_S:
        raise InputError(
            f"The valve: a flow (flow_l_s) of {flow_l_s:g} L/s would run at {speed_m_s:,.0f} m/s through {pipe}, whose "
            f"bore is {section.diameter_m * 1000:g} mm. Check the bore, and that the flow is in litres per second."
        )


def check_rise(what: str, first_m: float, second_m: float, length_m: float) -> None:
    """Refuse elevations that lie farther apart than the pipe between them is long."""
    if abs(second_m - first_m) > length_m + _UNDRAWN_RISE_M:
        raise InputError(
            f"{what} goes from an elevation of {first_m:g} m to one of {second_m:g} m, which it cannot do in a length "
            f"of {length_m:g} m. Check both elevations; one that is left out is 0."
        )


def _check_bore(diameter_m: float, material: Material, place: str) -> None:
    low_m, high_m = material.bores_m
    if not low_m <= diameter_m <= high_m:
        bore_mm, cure = diameter_m * 1000, _unit_cure("diameter_m", diameter_m, low_m, high_m)
        if low_m <= bore_mm * 0.0254 <= high_m:
            cure = f"If it is {bore_mm:g} inches, that is {bore_mm * 25.4:.0f} mm."
        raise InputError(
            f"{place}: the bore (diameter_m) is {bore_mm:g} mm, but pipes of {material.name} have bores of "
            f"{low_m * 1000:g} to {high_m * 1000:g} mm. {cure} If the bore is right, correct the material."
        )


def _check_speed(speed_m_s: float, material: Material, place: str) -> None:
    low, high = material.speeds_m_s
    if not _SLOWER * low <= speed_m_s <= _FASTER * high:
        cure = _unit_cure("wave_speed_m_s", speed_m_s, low, high)
        raise InputError(
            f"{place}: the wave speed (wave_speed_m_s) is {speed_m_s:g} m/s, but in pipes of {material.name} it is "
            f"{low:g} to {high:g} m/s. {cure} If the speed was measured, correct the material or leave it out."
        )


def _check_wall(wall_m: float, diameter_m: float, material: Material, place: str) -> None:
    usual_m = material.usual_wall_m(diameter_m)
    if not 1 / _WALL_APART <= wall_m / usual_m <= _WALL_APART:
        raise InputError(
            f"{place}: the wall (wall_m) is {wall_m * 1000:g} mm thick, but that of a {diameter_m * 1000:g} mm pipe of "
            f"{material.name} is about {usual_m * 1000:.1f} mm. Check the wall, the bore and the material. If they are "
            "right, give the wave speed too."
        )


def _unit_cure(key: str, value: float, low: float, high: float) -> str:
    """What to write, for each other unit in which the value would lie between `low` and `high`."""
    sizes = _OTHER_UNITS.get(key, {}).items()
    cures = [f"If that is in {unit}, write {value * size:.4g}." for unit, size in sizes if low <= value * size <= high]
    return " ".join(cures) or "Check the value and its unit."
