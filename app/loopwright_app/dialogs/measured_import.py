"""Choosing what to take from a measured file, with a preview."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QWidget

from loopwright import Design, InputError
from loopwright.formats.measured_channels import Channel
from loopwright.formats.measured_columns import PARTS
from loopwright.formats.measured_file import UNITS, measurement_of
from loopwright.model import edits
from loopwright.systems.measurement import MOST_UNSTABLE, Measurement
from loopwright_app.dialogs.data_dialog import DataDialog
from loopwright_app.panels.measured import extent_words
from loopwright_app.widgets.choice import Dropdown
from loopwright_app.widgets.layout import label
from loopwright_app.workspace import Workspace

UNIT_TITLES = {"deg": "degrees", "rad": "radians", PARTS: "real and imaginary parts"}


class ImportDialog(DataDialog):
    def __init__(
        self, parent: QWidget, workspace: Workspace, path: Path, channels: list[Channel]
    ) -> None:
        super().__init__(parent, workspace, f"Import {path.name}", "Import")
        self._path, self._channels = path, channels
        self.measurement: Measurement | None = None
        names = {at: each.name or "the only one" for at, each in enumerate(channels)}
        self.channel = Dropdown("Channel", names)
        self.channel.setEnabled(len(channels) > 1)
        self.channel.chosen.connect(self._show_channel)
        self.form.addRow("Channel", self.channel)
        self.units: dict[str, Dropdown] = {}
        for quantity, units in UNITS.items():
            title = f"{quantity.capitalize()} in"
            box = Dropdown(title, {unit: UNIT_TITLES.get(unit, unit) for unit in units})
            box.chosen.connect(lambda: self.revise())
            self.units[quantity] = box
            self.form.addRow(title, box)
        self.add_range()
        self.unstable = self.add_count("Unstable poles", MOST_UNSTABLE, 0)
        self.unstable.setToolTip("The data cannot show this. A plant measured in open loop has 0.")
        self.flip = QCheckBox("Flip the sign")
        self.flip.setToolTip("A measurement by injection into a closed loop gives −L")
        self.flip.toggled.connect(lambda: self.revise())
        self.afresh = QCheckBox("Start from C = 1, with no sample time")
        document = workspace.document
        self.afresh.setChecked(document.path is None and not document.is_modified)
        self.summary = label(muted=True, wrap=True)
        self.arrange(self.form, self.flip, self.afresh, self.summary)
        self._show_channel()

    def edit(self, design: Design) -> Design:
        assert self.measurement is not None
        return edits.with_measurement(design, self.measurement, afresh=self.afresh.isChecked())

    def revise(self) -> None:
        index = self.channel.currentIndex()
        channel = self._channels[index]
        units = {name: UNITS[name][box.currentIndex()] for name, box in self.units.items()}
        self.units["phase"].setEnabled("phase" not in channel.units and units["gain"] != PARTS)
        try:
            whole = measurement_of(
                self._path.name,
                self._channels,
                index + 1,
                " ".join(units.values()),
                self.flip.isChecked(),
            )
            points = self.in_range(whole.points)
            self.measurement = Measurement(points, whole.name, self.unstable.value())
        except InputError as error:
            self.measurement = None
            self.summary.setText("")
            self.say(str(error), "bad")
        else:
            self.summary.setText(self._summary(channel, self.measurement, len(whole.points)))
            self.say(_caution(channel, {"gain": PARTS} if units["gain"] == PARTS else {}))
        self.accept_button.setEnabled(self.measurement is not None)
        self.comparison.show_data(self.measurement.points if self.measurement else None)

    def _show_channel(self) -> None:
        stated = self._channels[self.channel.currentIndex()].units
        for quantity, box in self.units.items():
            box.setEnabled(quantity not in stated)
            if quantity in stated:
                box.show_value(stated[quantity])
        self.revise()

    def _summary(self, channel: Channel, measurement: Measurement, usable: int) -> str:
        lines = [f"{extent_words(self.workspace, measurement.points)}, from these columns:"]
        lines += [f"   {title[:80]}" for title in channel.titles]
        if lost := channel.table.shape[1] - usable:
            lines.append(f"Rows that repeat a frequency, lack a value or are at zero: {lost:,}.")
        return "\n".join(lines)


def _caution(channel: Channel, given: dict[str, str]) -> str:
    words = []
    if missing := channel.missing(given):
        words.append(f"The file does not give the unit of {' or '.join(missing)}. Check it above.")
    return " ".join([*words, channel.caution]).strip()
