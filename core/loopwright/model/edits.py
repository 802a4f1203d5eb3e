"""Pure edits of a design from typed text and menu choices."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from loopwright.discrete.w_plane import to_w
from loopwright.model.controller import Controller
from loopwright.model.design import Design, read_controller
from loopwright.model.parameter import Parameter
from loopwright.model.part import Part, Plane
from loopwright.model.root_parts import RealRoot
from loopwright.systems.errors import InputError
from loopwright.systems.expression import free_names, variable_of
from loopwright.systems.measurement import Measurement
from loopwright.systems.printing import Form

CONTROLLERS = ("controller", "inner")
KEPT_AFRESH = ("title", "requirements", "settling_band", "pins", "locked", "steps", "step")
EXPRESSIONS = ("plant", "sensor", "prefilter")


def with_text(design: Design, block: str, text: str, *, new_names: bool = False) -> Design:
    """The design with one block retyped. With `new_names`, unknown names become parameters."""
    if block == "plant" and not text.strip():
        text = ""  # back to the measured data, if there is any
    texts = {name: getattr(design, name) for name in EXPRESSIONS}
    texts |= {name: getattr(design, name).text for name in CONTROLLERS if getattr(design, name)}
    texts[block] = text
    known = {parameter.name: parameter for parameter in design.parameters}
    used = dict.fromkeys(name for each in texts.values() if each for name in _names(each))
    parameters = tuple(
        known.get(name, Parameter(name)) for name in used if new_names or name in known
    )
    change: dict[str, Any] = {block: text}
    if block in CONTROLLERS:
        values = {parameter.name: parameter.value for parameter in parameters}
        plane = design.controller.plane if block == "controller" else "s"
        change[block] = read_controller(text, design.ts, values, plane)
    return replace(design, parameters=parameters, **change)


def with_measurement(design: Design, measurement: Measurement, *, afresh: bool = False) -> Design:
    """The design with measured data for its plant. `afresh` also clears the rest of the loop."""
    if afresh:
        kept = {name: getattr(design, name) for name in KEPT_AFRESH}
        return Design("", read_controller("1", None), measured=measurement, **kept)
    return with_text(replace(design, measured=measurement), "plant", "")


def with_unstable_poles(design: Design, count: float) -> Design:
    """Another assumption about the measured plant."""
    if design.measured is None:
        raise InputError("There is no measured data.")
    whole = int(count) if float(count).is_integer() else -1
    return replace(design, measured=replace(design.measured, unstable_poles=whole))


def _names(text: str) -> tuple[str, ...]:
    try:
        return tuple(name for name in free_names(text) if name != variable_of(text))
    except InputError:
        return ()  # parsing the text reports the fault, and names its block


def with_parameter(design: Design, changed: Parameter) -> Design:
    """The design with a named parameter's value or range changed."""
    parameters = tuple(changed if old.name == changed.name else old for old in design.parameters)
    values = {parameter.name: parameter.value for parameter in parameters}
    change: dict[str, Any] = {}
    for block in CONTROLLERS:
        controller = getattr(design, block)
        if controller and controller.text and changed.name in _names(controller.text):
            change[block] = read_controller(controller.text, design.ts, values, controller.plane)
    return replace(design, parameters=parameters, **change)


def gain_in(controller: Controller, form: Form) -> float:
    """The factor that stands before the controller when it is written in this form."""
    return controller.gain if _keeps_low_frequency(controller, form) else controller.rational.gain


def with_gain(design: Design, gain: float, form: Form) -> Design:
    controller = design.shaped
    if _keeps_low_frequency(controller, form):
        return design.with_shaped(controller.with_gain(gain))
    return design.with_shaped(controller.with_pole_zero_gain(gain))


def with_part(design: Design, index: int, part: Part | None, form: Form) -> Design:
    """One part changed or (with None) deleted. The gain that `form` shows stays as it is."""
    old = design.shaped
    new = old.with_part(index) if part is None else old.with_part(index, part)
    if not _keeps_low_frequency(old, form):
        new = new.with_pole_zero_gain(old.rational.gain)
    return design.with_shaped(new)


def _keeps_low_frequency(controller: Controller, form: Form) -> bool:
    return form == "time-constant" and controller.plane != "z"


def with_added(design: Design, *parts: Part) -> Design:
    """More parts. In z, poles at the origin come with any zeros that would break causality."""
    controller = design.shaped.with_parts(design.shaped.parts + parts)
    if controller.plane == "z":
        delays = (RealRoot("pole", -1.0),) * -controller.rational.relative_degree
        controller = controller.with_parts(controller.parts + delays)
    return design.with_shaped(controller)


def with_plane(design: Design, plane: Plane) -> Design:
    """The same digital controller, to be designed in another plane.

    The way back to s is Tustin's rule, the one that can always be inverted.
    """
    controller, blocks = design.controller, design.outer_blocks
    if plane == controller.plane:
        return design
    if blocks.controller_z is None:
        raise InputError(f"Designing in {plane} needs a sample time.")
    plain_tustin = design.method == "tustin" and design.prewarp is None and not controller.delay
    if plane == "z":
        carried = Controller.of(blocks.controller_z, "z", blocks.reference_z)
    elif controller.plane == "w" or (controller.plane == "s" and plain_tustin):
        carried = replace(controller, plane=plane, text="")
    else:
        reference = blocks.reference_z and to_w(blocks.reference_z)
        carried = Controller.of(to_w(blocks.controller_z), plane, reference)
    if plane == "s":
        return replace(design, controller=carried, method="tustin", prewarp=None)
    return replace(design, controller=carried)


def with_sample_time(design: Design, ts: float | None) -> Design:
    """Another sample time. Without one, a controller in z or w is carried back to s."""
    if ts is None and design.controller.plane != "s":
        design = with_plane(design, "s")
    return replace(design, ts=ts)
