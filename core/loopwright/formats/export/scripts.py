"""Scripts that rebuild the loop in python-control and in MATLAB or Octave."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from loopwright.discrete.sections import Section, sections
from loopwright.formats.export.templates import WIDTH, fill
from loopwright.model.blocks import Blocks, read_block
from loopwright.model.design import Design
from loopwright.model.digital_law import DigitalLaw, split_two_inputs
from loopwright.simulation.law import with_lag
from loopwright.systems.transfer import Continuous, Discrete, Roots, System


@dataclass(frozen=True)
class _Dialect:
    prefix: str  # of the toolbox's functions
    imaginary: str
    powers: str  # the coefficients of z^n
    continuation: str  # ends a line that goes on

    def system(self, system: System) -> str:
        factors = self._in_z(system) if isinstance(system, Discrete) else self._in_s(system)
        if len(factors) == 1 or len(" * ".join(factors)) < WIDTH - 12:
            return " * ".join(factors)
        end = f"{self.continuation}\n"
        return f"({end}    " + f"{end}    * ".join(factors) + f"{end})"

    def _in_s(self, system: Continuous) -> list[str]:
        roots = ", ".join(self._roots(each) for each in (system.zeros, system.poles))
        rational = f"{self.prefix}zpk({roots}, {float(system.gain)!r})"
        return [rational, f"delay({float(system.delay)!r})"] if system.delay else [rational]

    def _roots(self, roots: Roots) -> str:
        texts = (
            f"{root.real!r}{root.imag:+}{self.imaginary}" if root.imag else repr(root.real + 0.0)
            for root in map(complex, roots)
        )
        return f"[{', '.join(texts)}]"

    def _in_z(self, system: Discrete) -> list[str]:
        """Sections in state space: multiplied out, they would lose the roots near z = 1."""
        system = with_lag(system, system.lag + min(system.relative_degree, 0))
        factors = [self._section(each) for each in sections(replace(system, lag=0))]
        if system.lag:
            factors.append(f"{self.prefix}tf(1, {self.powers.format(system.lag)}, Ts)")
        return factors if len(factors) == 1 else [f"{self.prefix}ss({each})" for each in factors]

    def _section(self, section: Section) -> str:
        length = max(n + 1 for n in range(3) if section.b[n] or section.a[n])
        b, a = list(section.b[:length]), list(section.a[:length])
        while len(b) > 1 and not b[0]:
            del b[0]
        return f"{self.prefix}tf({b}, {a}, Ts)"


PYTHON = _Dialect("ct.", "j", "[1] + [0] * {}", "")
MATLAB = _Dialect("", "i", "[1, zeros(1, {})]", " ...")


def python_script(design: Design) -> str:
    return fill("loop.py", design, **_values(design, PYTHON))


def matlab_script(design: Design) -> str:
    return fill("loop.m", design, **_values(design, MATLAB))


def _values(design: Design, dialect: _Dialect) -> dict[str, Any]:
    blocks, has_model = design.outer_blocks, not design.is_measured
    systems = _analog_blocks(design, has_model)
    if design.ts is not None:
        law = DigitalLaw.of(design)
        systems |= {"Cz": law.controller, "Crz": law.reference, "Fz": law.prefilter}
        systems |= {f"{name}_z": each for name, each in _two_inputs(law.controller, law.reference)}
        if has_model and not _is_plainly_held(blocks):
            systems["Gz"] = blocks.plant_z
    present = {name: each for name, each in systems.items() if each is not None}
    return {
        "blocks": {name: dialect.system(each) for name, each in present.items()},
        "ts": design.ts and float(design.ts),
        "has_model": has_model,
        "is_analog": has_model and blocks.is_analog,
        "has_delay": any(isinstance(each, Continuous) and each.delay for each in present.values()),
        "is_linear": design.hardware.is_linear,
    }


def _analog_blocks(design: Design, has_model: bool) -> dict[str, System | None]:
    blocks = design.outer_blocks
    systems: dict[str, System | None] = {"C": blocks.controller, "Cr": blocks.reference}
    if blocks.prefilter != Continuous():
        systems["F"] = blocks.prefilter
    if has_model:
        systems["G"] = read_block("plant", design.plant, design.ts, design.values)
        systems["Ci"] = design.inner.system(None) if design.inner else None
        systems["H"] = blocks.sensor
        if blocks.is_analog:
            systems["hold_model"] = None if blocks.hold_model.is_constant else blocks.hold_model
            systems |= _two_inputs(blocks.controller, blocks.reference)
    return {name: each for name, each in systems.items() if isinstance(each, Continuous)}


def _two_inputs(controller: Any, reference: Any) -> list[tuple[str, System]]:
    if reference is None:
        return []
    return list(
        zip(("on_r", "on_y", "shared"), split_two_inputs(controller, reference), strict=True)
    )


def _is_plainly_held(blocks: Blocks) -> bool:
    """Whether a toolbox's own zero-order hold gives the sampled plant."""
    hardware, parts = blocks.hardware, (blocks.plant, blocks.sensor)
    if hardware.hold != "zoh" or hardware.delay or hardware.filter != "none":
        return False
    return any(each.poles for each in parts) and all(
        isinstance(each, Continuous) and not each.delay and each.relative_degree >= 0
        for each in parts
    )
