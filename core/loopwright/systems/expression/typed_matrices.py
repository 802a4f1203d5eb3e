"""Matrices and lists as they were typed, before they become a transfer function."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from loopwright.systems.errors import InputError
from loopwright.systems.expression import parse_system
from loopwright.systems.expression.evaluation import Evaluation
from loopwright.systems.expression.functions import real_number
from loopwright.systems.expression.grammar import Node, parse_tree
from loopwright.systems.expression.limits import MAX_LENGTH, excerpt
from loopwright.systems.expression.names import Vocabulary
from loopwright.systems.expression.tokens import tokenize
from loopwright.systems.transfer import Roots

_SIGNS = "+-−–—‐‑－＋ \t\n\u00a0"
_PAIR = re.compile(r"(?<![^,\s])([^,\s±]*?)\s*(?:±|\+/?-)\s*([^,\s]+)")


@dataclass(frozen=True)
class TypedMatrices:
    """The call ss(A, B, C, D) in an expression that is a product with it."""

    before: str
    texts: tuple[str, ...]  # of A, B, C and D
    after: str
    entries: tuple[tuple[Fraction, ...], ...]  # of each, row by row

    def with_texts(self, *texts: str) -> str:
        """The whole expression with four other matrices."""
        return self.before + ", ".join(texts) + self.after

    @property
    def rest(self) -> str:
        """The expression with 1 for the matrices: any gain, delay or other factor."""
        return self.with_texts("[]", "[]", "[]", "1")


def typed_matrices(text: str, parameters: Mapping[str, float]) -> TypedMatrices | None:
    """None unless a factor of this valid expression is typed as ss(...). The first one counts."""
    factors = _factors(_tree(text, parameters))
    call = next((node for node in factors if (node.kind, node.value) == ("call", "ss")), None)
    if call is None:
        return None
    matrices = call.children[:4]
    evaluation = Evaluation(text, parameters, False)
    starts = [len(text[: node.start].rstrip(_SIGNS)) for node in matrices]  # with a leading sign
    return TypedMatrices(
        text[: starts[0]],
        tuple(text[at : node.end].strip() for at, node in zip(starts, matrices, strict=True)),
        text[matrices[-1].end :],
        tuple(tuple(_entries(node, evaluation)) for node in matrices),
    )


def parse_numbers(text: str) -> tuple[float, ...]:
    """The real numbers of a list or a matrix, row by row. Its brackets may be left out."""
    listed = f"[{text}]"
    try:
        return tuple(map(float, _entries(_tree(listed, {}), Evaluation(listed, {}, False))))
    except (InputError, OverflowError):
        raise InputError(
            f"'{excerpt(text)}' is not a list of numbers. Write it like 1, 0, 2.5."
        ) from None


def parse_roots(text: str) -> Roots:
    """A list of real numbers and conjugate pairs, in which a ± bj stands for both of a pair."""
    items = text[:MAX_LENGTH].strip().removeprefix("[").removesuffix("]").replace(";", ", ")
    listed = _PAIR.sub(r"\1+\2, \1-\2", " ".join(items.split()))
    try:
        return parse_system(f"zpk([], [{listed}], 1)").poles
    except InputError:
        raise InputError(
            f"'{excerpt(text)}' is not a list of real poles and conjugate pairs. "
            "Write it like -1 ± 2j, -3, with +- for ± if you like."
        ) from None


def _tree(text: str, parameters: Mapping[str, float]) -> Node:
    return parse_tree(text, tokenize(text, Vocabulary(tuple(parameters), "s")))


def _factors(node: Node) -> Iterator[Node]:
    if node.kind in ("product", "group", "negative"):
        for child in node.children:
            yield from _factors(child)
    else:
        yield node


def _entries(node: Node, evaluation: Evaluation) -> Iterator[Fraction]:
    if node.kind in ("list", "row", "group"):
        for child in node.children:
            yield from _entries(child, evaluation)
    else:
        yield real_number(evaluation.ratio(node), "each entry")
