"""What the header of a measured response says of each column."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from functools import partial
from typing import Literal

from loopwright.systems.transfer import Floats

Role = Literal["frequency", "gain", "phase", "real", "imaginary", "other"]

# The size of each in rad/s.
FREQUENCY_UNITS = {
    "Hz": math.tau,
    "rad/s": 1.0,
    "kHz": math.tau * 1e3,
    "MHz": math.tau * 1e6,
    "GHz": math.tau * 1e9,
    "mHz": math.tau * 1e-3,
    "rpm": math.tau / 60,
}
PARTS = "real-imaginary"  # in place of a unit of gain: the two columns are not gain and phase
GAIN_UNITS = ("dB", "ratio", "percent", PARTS)
PHASE_UNITS = ("deg", "rad")

# Units and names, as regular expressions for whole words. The first that matches counts.
_UNITS: tuple[tuple[str, Role, str], ...] = (
    (r"rad(?:ian)?s?[ _]?(?:/|per|_| )[ _]?s(?:ec|econd)?|radps|rps", "frequency", "rad/s"),
    ("(?-i:mHz)", "frequency", "mHz"),
    *((unit, "frequency", unit) for unit in ("Hz", "kHz", "MHz", "GHz", "rpm")),
    ("hertz", "frequency", "Hz"),
    (r"deg(?:ree|ré)?s?|grad(?:os)?|Â?[°º˚]|(?<=[(\[])[*?\ufffd](?=[)\]])", "phase", "deg"),
    ("m?rad(?:ian)?s?", "phase", "rad"),
    ("d ?B(?:m|V|u|µV|uV|FS|Vpp|Vrms)", "gain", "dB level"),
    ("V?d ?B|decibels?|20 ?log(?:10)?", "gain", "dB"),
    ("%|percent", "gain", "percent"),
    (r"V(?:out)? ?/ ?V(?:in)?|lin(?:ear)?|ratio|abs|(?<=[(\[])[x×1-](?=[)\]])", "gain", "ratio"),
    (r"V ?(?:pp|rms|pk|p(?!\())|(?<=[(\[])V(?=[)\]])|(?<=in )V", "gain", "ratio level"),
)
_NAMES: tuple[tuple[str, Role], ...] = (
    ("coherence|delay|margin|error|std|index|time|thd|snr", "other"),
    (r"fr[eé][qc]\w*|frekv\w*|omega|ω|^[fw]", "frequency"),
    (r"real(?:teil)?(?: part)?|re", "real"),
    (r"imag\w*(?: part)?|im", "imaginary"),
    (r"phase\w*|fase|pha?|phi|[φϕθ∠]|angle|arg|theta|lag", "phase"),
    (r"P(?=\([VI]\()|VP(?=\((?!V\)))", "phase"),  # SPICE's P(V(out)) and VP(out)
    (r"gain|magn?|magnitud\w*|amp|ampl\w*|modul\w*|betrag|verstärkung|ganancia|\|\w+\|", "gain"),
)
# A simulator's trace, such as V(error)/V(in), whose node names mean nothing here.
_TRACE = re.compile(r"(?:\S{0,40}\b[VI]\w?\([^)]*\)\S*+(?: [-+*/] )?)++(?= \w)")
_FILLER = "(?-i:in)|wrapped|unwrapped|shift|of|log(?:10)?"
_INPUT = r"[VU] ?(?:in?|e|ein)|input|ref(?:erence)?|stimulus"
_LOGARITHM = r"log10|(?:log|lg)(?= ?(?:\(|f|Hz))"  # and not "log scale"
_LARGEST_EXPONENT = 12  # of ten, in a frequency


@dataclass(frozen=True)
class Column:
    index: int
    title: str
    role: Role
    unit: str = ""  # empty if the header does not say
    channel: str = ""  # what is left of the title, such as "Channel 2"
    is_level: bool = False  # the size of a signal, such as dBm or Vpp, and not a ratio of two

    @property
    def is_input(self) -> bool:
        return self.is_level and is_input(self.channel)

    @property
    def measure(self) -> str:
        """A level's unit as it is written, which tells Vpp from Vrms."""
        units = (_word(pattern).search(self.title) for pattern, _, name in _UNITS if " " in name)
        return next((match[0].lower() for match in units if match), "")

    def plain(self, values: Floats) -> Floats:
        """The quantity itself, where the title says that the column holds a function of it."""
        title = _TRACE.sub("", self.title[:200], count=1)
        if self.role == "frequency":
            is_log = _word(_LOGARITHM).search(title) and not (abs(values) > _LARGEST_EXPONENT).any()
            return 10**values if is_log else values
        if _word("mrad").search(title):
            values = values / 1000
        # People write a lag or a loss with either sign.
        is_fall = self.role == "phase" or self.unit == "dB"
        is_fall &= _word("lag|attenuation|loss").search(title) is not None
        if is_fall and (values > 0).sum() > (values < 0).sum():
            return -values
        return -values if title.startswith("-") else values


def describe(index: int, title: str) -> Column:
    trace = _TRACE.match(title[:200])
    kept, rest = (trace[0], title[trace.end() : 200]) if trace else ("", title[:200])
    # Words may be run together, as in "FreqHz" or "mag_db".
    rest = re.sub(r"(?<=[a-z]{2})(?=[kM]?Hz|[dD]B|Db|Deg|Rad)", " ", rest).replace("_", " ").strip()
    unit_role: Role | None = None
    unit = ""
    for pattern, role, name in _UNITS:
        if _word(pattern).search(rest):
            unit_role, unit = role, name
            break
    named = next((role for pattern, role in _NAMES if _word(pattern).search(rest)), None)
    # "Gain" also names the quantity whose phase a column holds, so there the unit decides.
    role = (unit_role or named if named in (None, "gain") else named) or "other"
    if role == "frequency" and not unit and _word("omega|ω|^w").search(rest):
        unit_role, unit = role, "rad/s"
    for pattern in (*(each[0] for each in _UNITS), *(each[0] for each in _NAMES[1:]), _FILLER):
        rest = _word(pattern).sub("", rest)
    rest = re.sub(r"[(\[]\s*[)\]]|:", " ", rest).strip(" ,./-")
    channel = " ".join(f"{kept} {rest}".split())
    unit, _, level = unit.partition(" ") if unit_role == role else ("", "", "")
    is_level = bool(level) and not is_computed(channel)  # Moku labels even its ratio dBm
    return Column(index, title, role, unit, channel, is_level)


def is_input(channel: str) -> bool:
    return _word(_INPUT).search(channel) is not None


def is_computed(channel: str) -> bool:
    """Whether it is what the instrument worked out from its inputs."""
    return channel.lower().startswith("math")


def pairs(columns: list[Column]) -> list[tuple[Column, Column]]:
    """The columns that make a response: (gain, phase) pairs, and then (real, imaginary) ones."""
    found = []
    for first, second in (("gain", "phase"), ("real", "imaginary")):
        free = [column for column in columns if column.role == first]
        seconds = [column for column in columns if column.role == second]
        spoken_for = {column.channel for column in seconds}
        for column in seconds:
            others = spoken_for - {column.channel}
            if offered := [each for each in free if each.channel not in others]:
                partner = min(offered, key=partial(_distance, column))
                free.remove(partner)
                found.append((partner, column))
    return found


def _distance(column: Column, partner: Column) -> tuple[int, ...]:
    """A ratio before a level, which may be the stimulus; then by name; then to the left."""
    gap = column.index - partner.index
    return partner.is_level, partner.is_input, partner.channel != column.channel, gap < 0, abs(gap)


def _word(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?:(?<![^\W\d_])|(?=°))(?:{pattern})(?![^\W\d_])", re.IGNORECASE)
