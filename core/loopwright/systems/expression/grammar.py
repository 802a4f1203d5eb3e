"""Tokens as a tree.

sum      = product {("+" | "-") product}
product  = signs run {("*" | "/") signs run}
run      = power {power}              juxtaposition, which binds tighter than "/"
power    = atom ["^" signs power]
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from loopwright.systems.errors import InputError
from loopwright.systems.expression.limits import MAX_NESTING, PlacedError, excerpt
from loopwright.systems.expression.tokens import Token, is_decimal_comma

_NAMES = ("variable", "parameter", "constant")
_ATOM_STARTS = ("number", "function", "frac", "root", "(", "list", *_NAMES)


@dataclass(frozen=True)
class Node:
    """A part of the expression, with its place in the text."""

    kind: str
    start: int
    end: int
    value: str = ""
    children: tuple[Node, ...] = ()

    def walk(self) -> Iterator[Node]:
        yield self
        for child in self.children:
            yield from child.walk()


def parse_tree(text: str, tokens: list[Token]) -> Node:
    if not tokens:
        raise InputError("The expression is empty. Type a number or a system such as 1/(s+1).")
    parser = _Parser(text, tokens)
    tree = parser.sum()
    parser.expect("end")
    return tree


def _over(kind: str, *children: Node) -> Node:
    return Node(kind, children[0].start, children[-1].end, children=children)


def _joined(kind: str, children: list[Node]) -> Node:
    return children[0] if len(children) == 1 else _over(kind, *children)


class _Parser:
    def __init__(self, text: str, tokens: list[Token]) -> None:
        self._text = text
        self._tokens = [*tokens, *[Token("end", "", tokens[-1].end, tokens[-1].end)] * 2]
        self._index = 0
        self._depth = 0  # of powers, roots and fractions, which can nest without brackets
        self._in_list = False

    @property
    def _next(self) -> Token:
        return self._tokens[self._index]

    def _take(self) -> Token:
        self._index += 1
        return self._tokens[self._index - 1]

    def _typed(self, first: Node | Token, last: Node | Token | None = None) -> str:
        return excerpt(self._text[first.start : (last or first).end])

    def expect(self, kind: str) -> Token:
        token = self._next
        if token.kind == kind:
            return self._take()
        hint = " A decimal comma has digits on both sides." if token.kind == "," else ""
        raise PlacedError(f"'{self._typed(token)}' is not expected here.{hint}", token.start)

    def sum(self) -> Node:
        terms = [self._product()]
        while self._next.kind in ("+", "-") and not self._sign_starts_item():
            terms.append(self._product())
        return _joined("sum", terms)

    def _sign_starts_item(self) -> bool:
        """[1 -2] has two items, and [1 - 2] one."""
        return self._in_list and self._next.spaced and not self._tokens[self._index + 1].spaced

    def _signs(self) -> bool:
        negative = False
        while self._next.kind in ("+", "-"):
            negative ^= self._take().kind == "-"
        return negative

    def _product(self) -> Node:
        negative = self._signs()
        run = self._run()
        factors = list(run)
        while self._next.kind in ("*", "/"):
            divides = self._take().kind == "/"
            negative ^= self._signs()
            before, run = run[-1], self._run()
            if divides and len(run) > 1 and before.kind == run[0].kind == "number":
                top, bottom = self._typed(before), self._typed(run[0])
                rest = self._typed(run[1], run[-1])
                whole = self._typed(run[0], run[-1])
                raise self._ambiguous(
                    before, run[-1], f"({top}/{bottom}){rest}", f"{top}/({whole})"
                )
            factors += [_over("divisor", _joined("product", run))] if divides else run
        product = _joined("product", factors)
        return _over("negative", product) if negative else product

    def _ambiguous(self, first: Node, last: Node | Token, one: str, other: str) -> PlacedError:
        typed = self._typed(first, last)
        return PlacedError(f"'{typed}' is ambiguous. Write {one} or {other}.", first.start)

    def _run(self) -> list[Node]:
        run = [self._power()]
        while self._next.kind in _ATOM_STARTS and not (self._in_list and self._next.spaced):
            if self._next.kind == "number":
                self._check_number_after(run[-1], self._next)
            run.append(self._power())
        return run

    def _check_number_after(self, before: Node, number: Token) -> None:
        left, right = self._typed(before), self._typed(number)
        if self._tokens[self._index - 1].kind == "number":
            raise PlacedError(f"an operator is missing between {left} and {right}.", number.start)
        # Pasting from a PDF drops a power to the baseline.
        if before.kind in ("group", "variable") and number.value in tuple("23456789"):
            raise self._ambiguous(before, number, f"{left}^{right}", f"{left}*{right}")

    def _power(self) -> Node:
        self._depth += 1
        if self._depth > 2 * MAX_NESTING + 2:
            raise PlacedError(f"the nesting is more than {MAX_NESTING} deep.", self._next.start)
        node = self._atom()
        if node.kind == "constant" and node.value == "e":
            self._check_fallen_delay(node)
        if self._next.kind == "^":
            self._take()
            negative = self._signs()
            natural = self._is_e(node)
            exponent = self._natural_exponent(node, negative) if natural else self._power()
            exponent = _over("negative", exponent) if negative else exponent
            if natural:
                node = Node("call", node.start, exponent.end, "exp", (exponent,))
            else:
                node = _over("power", node, exponent)
        self._depth -= 1
        return node

    def _check_fallen_delay(self, base: Node) -> None:
        """Pasting from a PDF turns e^(-0.5s) into e-0.5s."""
        rest = self._tokens[self._index : self._index + 3]
        kinds = [token.kind for token in rest]
        for count in (2, 3):
            if kinds[:count] == ["-", *["number"] * (count - 2), "variable"]:
                tail = self._typed(rest[0], rest[count - 1])
                raise self._ambiguous(base, rest[count - 1], f"e^({tail})", f"exp(1){tail}")

    def _is_e(self, node: Node) -> bool:
        if node.kind == "group":
            return self._is_e(node.children[0])
        return (node.kind, node.value) == ("constant", "e")

    def _natural_exponent(self, base: Node, negative: bool) -> Node:
        """e^-2s is a delay, although x^-2s is s times a power."""
        run = [self._power()]
        if run[0].kind not in ("number", *_NAMES):
            return run[0]
        while self._next.kind in (*_NAMES, "number") and not (self._in_list and self._next.spaced):
            if self._next.kind == "number":
                self._check_number_after(run[-1], self._next)
            if (self._next.kind, self._next.value) == ("constant", "e"):
                break
            run.append(self._power())
        after = self._tokens[self._index + 1]
        has_variable = any(node.kind == "variable" for node in run)
        if self._next.kind in ("*", "/") and after.kind in (*_NAMES, "number"):
            times = self._next.kind == "*"
            if (
                (after.kind == "variable" and times)
                if not has_variable
                else after.kind != "variable"
            ):
                inner = "-" * negative + self._typed(run[0], run[-1])
                rest = self._next.kind + self._typed(after)
                raise self._ambiguous(base, after, f"e^({inner}{rest})", f"e^({inner}){rest}")
        return _joined("product", run)

    def _atom(self) -> Node:
        token = self._next
        if token.kind not in _ATOM_STARTS:
            raise self._missing_value(token)
        self._take()
        if token.kind == "(":
            return self._group(token)
        if token.kind == "list":
            return self._list(token)
        if token.kind == "function":
            return self._call(token)
        if token.kind == "root":
            inner = self._power()
            return Node("call", token.start, inner.end, "sqrt", (inner,))
        if token.kind == "frac":
            top, bottom = (self._fraction_part(token) for _ in range(2))
            return Node("product", token.start, bottom.end, "", (top, _over("divisor", bottom)))
        return Node(token.kind, token.start, token.end, token.value)

    def _fraction_part(self, frac: Token) -> Node:
        """LaTeX needs no braces around a single character."""
        token = self._next
        if token.kind in ("number", *_NAMES) and len(token.value) == 1:
            return self._atom()
        return self._group(self._opening(frac, "{a}{b}"))

    def _missing_value(self, token: Token) -> PlacedError:
        if token.kind == "end":
            last = self._tokens[self._index - 1]
            return PlacedError(f"something must follow '{self._typed(last)}'.", last.start)
        return PlacedError(f"a value is missing before '{self._typed(token)}'.", token.start)

    def _opening(self, owner: Token, example: str) -> Token:
        if self._next.kind not in ("(", "arguments"):
            name = owner.value
            raise PlacedError(f"{name} needs brackets, as in {name}{example}.", owner.start)
        return self._take()

    def _group(self, opening: Token) -> Node:
        outer, self._in_list = self._in_list, False
        inner = self.sum()
        self._in_list = outer
        return Node("group", opening.start, self.expect("close").end, children=(inner,))

    def _call(self, name: Token) -> Node:
        opening = self._opening(name, "(…)")
        if opening.kind == "(":
            inner = self._group(opening)
            return Node("call", name.start, inner.end, name.value, (inner,))
        outer, self._in_list = self._in_list, False
        arguments = [self._argument()]
        while self._next.kind == ",":
            self._take()
            arguments.append(self._argument())
        self._in_list = outer
        return Node("call", name.start, self.expect("close").end, name.value, tuple(arguments))

    def _argument(self) -> Node:
        if self._next.kind != "option":
            return self.sum()
        token = self._take()
        return Node("option", token.start, token.end, token.value[1:-1])

    def _list(self, opening: Token) -> Node:
        outer, self._in_list = self._in_list, True
        rows = []
        while self._next.kind != "close":
            rows.append(self._row())
            if self._next.kind == ";":
                self._take()
        self._in_list = outer
        return Node("list", opening.start, self._take().end, children=tuple(rows))

    def _row(self) -> Node:
        items: list[Node] = []
        doubtful: list[Token] = []
        by_spaces = False
        while not items or self._next.kind not in (";", "close"):
            items.append(self.sum())
            if self._next.kind == ",":
                around = self._tokens[self._index - 1 : self._index + 2]
                doubtful = around if is_decimal_comma(*around) else doubtful
                self._take()
            elif self._next.kind not in (";", "close"):
                by_spaces = True
        if by_spaces and doubtful:
            whole, _, decimals = doubtful
            raise self._ambiguous(
                replace(items[0], start=whole.start),
                decimals,
                f"{whole.value}.{decimals.value} for one number",
                f"{whole.value} {decimals.value} for two",
            )
        return _over("row", *items)
