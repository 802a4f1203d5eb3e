"""The Routh and Jury tables of the present loop, with their special cases explained."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from string import ascii_lowercase

from PySide6.QtWidgets import QWidget

from loopwright import Analysis
from loopwright.analysis.jury import Condition, JuryTable, jury_table
from loopwright.analysis.routh import RouthEntry, RouthTable, routh_table
from loopwright.systems.transfer import Discrete
from loopwright_app.plots.lab import Beside
from loopwright_app.plots.scales import SUPERSCRIPTS
from loopwright_app.view import View
from loopwright_app.widgets.choice import Choice
from loopwright_app.widgets.layout import STRETCH, column, label, scrolled
from loopwright_app.widgets.table import Cell, Row, Table
from loopwright_app.widgets.typeset import FormulaLabel
from loopwright_app.workspace import Workspace

DIGITS = 4
MOST_DIGITS = 14  # to show that two sides of a condition differ
SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
MENDS = {
    "zero row": "Row {row} was all zeros, so it holds the derivative of the auxiliary polynomial "
    "in the row above, whose roots lie on the axis or mirror each other.",
    "epsilon": "Row {row} began with zero. A small positive ε stands for it, and the rows below "
    "show their leading terms as ε → 0.",
    "shifted": "Row {row} began with zero. Moved left past its zeros, with the sign turned at each "
    "step, it was added to itself, which changes no count.",
}
SINGULAR = {
    "zero row": "The next row is all zeros: the last row's roots lie on the unit circle, or in "
    "pairs z and 1/z.",
    "zero pivot": "The last row's ends are equal in size, so the next would begin with zero and "
    "the table ends here. Routh's table counts the roots.",
}


class _Section(QWidget):
    """A polynomial, its table, and what the table says."""

    def __init__(self, workspace: Workspace, name: str) -> None:
        super().__init__()
        self.heading = label(name, bold=True)
        self.polynomial = FormulaLabel(workspace, f"{name} polynomial")
        self.table = Table(workspace, f"{name} table", header=False)
        self.conditions = Table(workspace, f"{name} verdict", header=False)
        self.notes = label(muted=True, wrap=True)
        self.notes.setAccessibleName(f"{name} notes")
        parts = (self.heading, self.polynomial, self.table, self.conditions, self.notes)
        self.setLayout(column(*parts, STRETCH, spacing=3, margin=6))

    def show_table(
        self, polynomial: str, rows: Sequence[Row], verdict: Sequence[Row], notes: list[str]
    ) -> None:
        self.polynomial.show_line(polynomial)
        self.table.show_rows(rows)
        self.table.setMinimumWidth(max(0, round(0.85 * self.table.natural_width)))
        self.conditions.show_rows(verdict)
        self.notes.setText("\n".join(notes))
        self.notes.setVisible(bool(notes))


class StabilityTables(View):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._wants_analog = False
        self.loop_choice = Choice("Loop of the tables", {True: "analog", False: "sampled"})
        self.loop_choice.chosen.connect(self._choose)
        self.routh, self.jury = _Section(workspace, "Routh"), _Section(workspace, "Jury")
        sections = Beside(workspace, 52, (self.routh, 0), (self.jury, 1))
        self.setLayout(column(scrolled(sections)))

    def controls(self) -> list[QWidget]:
        return [self.loop_choice]

    def refresh(self, analysis: Analysis) -> None:
        loop = analysis.loops[0 if self._wants_analog else -1]
        self.loop_choice.show_value(loop.ts is None)
        self.loop_choice.setEnabled(len(analysis.loops) > 1)
        system = loop.system
        self._show_routh(routh_table(system))
        self.jury.setVisible(isinstance(system, Discrete))
        if isinstance(system, Discrete):
            self._show_jury(jury_table(system))

    def _choose(self, analog: bool) -> None:
        self._wants_analog = analog
        self.invalidate()

    def _show_routh(self, table: RouthTable) -> None:
        rows: list[Row] = []
        notes = []
        positive = True
        for row in table.rows:
            name = table.variable + str(row.power).translate(SUPERSCRIPTS)
            pivot, *rest = row.entries
            changed, positive = (pivot.value > 0) != positive, pivot.value > 0
            ink = "bad" if changed else "warning" if row.special else "text"
            rows.append([Cell(name, "muted"), Cell(_entry(pivot), ink, True), *map(_entry, rest)])
            if row.special:
                notes.append(MENDS[row.special].format(row=name))
        if table.at_minus_one:
            notes.append("A root at z = −1 lies at w = ∞, and lowers the order in w.")
        in_w = table.variable == "w"
        self.routh.heading.setText("Routh, in w = (2/T)(z − 1)/(z + 1)" if in_w else "Routh")
        polynomial = f"{_polynomial(table.variable, table.polynomial)} = 0"
        if len(table.polynomial) == 1:
            polynomial = f"The polynomial in {table.variable} is a constant."
        self.routh.show_table(polynomial, rows, _routh_verdict(table), notes)

    def _show_jury(self, table: JuryTable) -> None:
        order = len(table.polynomial) - 1
        rows: list[Row] = []
        sign = "−" if order % 2 else ""
        conditions = [
            _positive("P(1)", table.at_one),
            _positive(f"{sign}P(−1)", table.at_minus_one),
        ]
        for index, row in enumerate(table.rows):
            letter = ascii_lowercase[index % 26] + "′" * (index // 26)
            texts = [_number(entry) for entry in row.entries]
            ends = (0, len(texts) - 1)
            cells = [Cell(text, bold=place in ends) for place, text in enumerate(texts)]
            rows.append([Cell(letter + "*" * row.scaled, "muted"), *cells])
            if index < len(table.rows) - 1 or table.singular:
                rows.append([Cell(text, "muted") for text in ("", *texts[::-1])])
            first, last = (f"|{letter}{str(end).translate(SUBSCRIPTS)}|" for end in ends)
            needed = f"{first} > {last}" if index else f"{last} > {first}"
            conditions.append(_comparison(needed, row.condition))
        verdict = Cell("Stable", "good", True) if table.stable else Cell("Not stable", "bad", True)
        notes = [SINGULAR[table.singular]] if table.singular else []
        if any(row.scaled for row in table.rows):
            notes.append("* Divided by its largest entry, which changes no condition.")
        polynomial = f"P(z) = {_polynomial('z', table.polynomial)}"
        self.jury.show_table(polynomial, rows, [*conditions, [verdict]], notes)


def _routh_verdict(table: RouthTable) -> list[Row]:
    if table.stable:
        return [[Cell("Stable: no change of sign in the first column", "good", True)]]
    in_s = table.variable == "s"
    places = {
        "in the right half-plane" if in_s else "outside the unit circle": table.outside,
        "on the imaginary axis" if in_s else "on the unit circle": table.on_boundary,
    }
    counts = [f"{n} root{'s' * (n > 1)} {place}" for place, n in places.items() if n]
    leads = zip(("Not stable:", "and"), counts, strict=False)
    return [[Cell(f"{lead} {count}", "bad", True)] for lead, count in leads]


def _mark(condition: Condition) -> Cell:
    return Cell("✓", "good", True) if condition.holds else Cell("✗", "bad", True)


def _positive(name: str, condition: Condition) -> Row:
    return [_mark(condition), f"{name} > 0", _number(condition.excess)]


def _comparison(needed: str, condition: Condition) -> Row:
    """Both sides, with as many figures as it takes to tell them apart."""
    larger, smaller, excess = condition.larger, condition.smaller, condition.excess
    digits = (
        max(DIGITS, max(larger, smaller).adjusted() - excess.adjusted() + 2) if excess else DIGITS
    )
    if digits > MOST_DIGITS:
        return [_mark(condition), needed, f"they differ by {_number(excess)}"]
    relation = ">" if excess > 0 else "<" if excess else "="
    return [
        _mark(condition),
        needed,
        f"{_number(larger, digits)} {relation} {_number(smaller, digits)}",
    ]


def _number(value: Decimal, digits: int = DIGITS) -> str:
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if not value or -5 < int(exponent) < 6:
        text = f"{Decimal(f'{mantissa}e{exponent}').normalize():f}"
    else:
        text = f"{Decimal(mantissa).normalize():f}e{int(exponent)}"
    return text.replace("-", "−")


def _entry(entry: RouthEntry) -> str:
    text, order = _number(entry.value), abs(entry.order)
    epsilon = "ε" + (str(order).translate(SUPERSCRIPTS) if order > 1 else "")
    if entry.order > 0:
        return epsilon if text == "1" else text + epsilon
    return f"{text}/{epsilon}" if order else text


def _polynomial(variable: str, descending: Sequence[Decimal]) -> str:
    text = ""
    for index, value in enumerate(descending):
        power = len(descending) - 1 - index
        symbol = f"{variable}^{{{power}}}" if power > 1 else variable * power
        size = _number(value.copy_abs())
        if value:
            text += (" − " if value < 0 else " + ") if text else ""
            text += symbol if size == "1" and symbol else size + " " * ("e" in size) + symbol
    return text
