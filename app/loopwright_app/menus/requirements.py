"""Requirements, their regions, and the tuner."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, cast

from PySide6.QtWidgets import QMenu

from loopwright.analysis.regions import PLOTS
from loopwright.model.requirement_text import describe
from loopwright_app.menus.commands import command
from loopwright_app.panels.requirements import RequirementsSection
from loopwright_app.plots.forbidden import RULES_OF_THUMB, Shading
from loopwright_app.view import lazily
from loopwright_app.workspace import Layer

if TYPE_CHECKING:
    from loopwright_app.panels.designer import Designer
    from loopwright_app.window import Window

WITH_RULES_OF_THUMB = ("bode-magnitude", "bode-phase", "locus", "nyquist", "nichols")


def install(window: Window) -> None:
    workspace = window.workspace
    section = RequirementsSection(workspace)
    window.loop_panel.under_controller.addWidget(section)
    # Nothing is forbidden on the error's plot, but it shares its time axis with the others.
    shadings = {canvas: Shading(workspace, canvas) for canvas in (*PLOTS, "error")}
    workspace.add_layer(
        Layer(
            "requirements",
            {canvas: each.draw for canvas, each in shadings.items()},
            "Forbidden regions",
            widens={canvas: each.widen for canvas, each in shadings.items()},
        )
    )
    rules = Layer(RULES_OF_THUMB, dict.fromkeys(WITH_RULES_OF_THUMB), "Approximate regions too")
    workspace.add_layer(rules)

    menu = window.menus["Design"]
    menu.addSeparator()
    adding, editing = menu.addMenu("Add re&quirement"), menu.addMenu("&Edit requirement")
    section.offer_kinds(adding)
    editing.aboutToShow.connect(partial(_list_requirements, section, editing))

    window.docks.register("tuner", "Tune to requirements", lazily("panels.tuner:Tuner"))
    tuning = command(menu, "&Tune to requirements…", partial(_tune, window))

    def enable() -> None:
        design = window.document.design
        adding.setEnabled(not design.locked)
        tuning.setEnabled(not design.locked)  # it would do the student's exercise
        editing.setEnabled(bool(design.requirements) and not design.locked)

    menu.aboutToShow.connect(enable)


def _tune(window: Window) -> None:
    """The panel may be open already, with its last result applied or put aside."""
    cast("Designer", window.docks.show("tuner")).preview()


def _list_requirements(section: RequirementsSection, menu: QMenu) -> None:
    menu.clear()
    for index, requirement in enumerate(section.document.design.requirements):
        title = describe(requirement, hertz=section.workspace.hertz)
        command(menu, f"{title}…", partial(section.edit, index))
