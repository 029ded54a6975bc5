"""Asks what kind of device stands at a place, and what is known of it."""

from typing import Any

from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from core.messages import InputError
from core.networks import Device
from core.pipeline import LIMITS
from leakgui.text.devices import DEVICE_NAMES
from leakgui.text.units import Units
from leakgui.widgets.layouts import offer
from leakgui.widgets.quantity_field import QuantityField


class DeviceForm(QWidget):
    """Only the fields that the chosen kind takes are shown."""

    def __init__(self, units: Units) -> None:
        super().__init__()
        self.kind, self.name = QComboBox(), QLineEdit(placeholderText="optional")
        offer(self.kind, DEVICE_NAMES, "pump")
        self.values = {
            key: QuantityField(unit, minimum=least, maximum=LIMITS[key][1], optional=True, placeholder="optional")
            for key, unit, least in (
                ("flow_l_s", units.flow, 0.0),
                ("head_m", units.head, 0.0),
                ("volume_m3", units.volume, LIMITS["volume_m3"][0]),
            )
        }
        self._rows = QFormLayout(self)
        self._rows.setContentsMargins(0, 0, 0, 0)
        titles = ("Kind", "Name", "Flow", "Head added or taken", "Volume of air")
        for title, field in zip(titles, (self.kind, self.name, *self.values.values()), strict=True):
            self._rows.addRow(title, field)
        self.kind.currentIndexChanged.connect(self._show_fields)
        self._show_fields()

    def device(self) -> Device:
        """With no node yet, and with no name unless one was typed. Raises `InputError`."""
        shown = {key: field for key, field in self.values.items() if self._rows.isRowVisible(field)}
        for field in shown.values():
            field.commit()
            if field.problem:
                raise InputError(field.problem)
        values: dict[str, Any] = {key: field.value() for key, field in shown.items()}
        return Device(self.name.text().strip(), self.kind.currentData(), "", **values)

    def _show_fields(self) -> None:
        for key, field in self.values.items():
            self._rows.setRowVisible(field, (key == "volume_m3") == (self.kind.currentData() == "vessel"))
