"""What the words of an expression stand for."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence

SCALAR_FUNCTIONS = ("exp", "sqrt", "sin", "cos", "tan", "ln", "log", "log10")
MODEL_FUNCTIONS = ("tf", "zpk", "ss", "pid", "conv")
FUNCTIONS = SCALAR_FUNCTIONS + MODEL_FUNCTIONS
_ALIASES = {name.upper(): name for name in FUNCTIONS} | {
    "Exp": "exp",
    "Sqrt": "sqrt",
    "TransferFunction": "tf",
    "StateSpace": "ss",
    "ZerosPolesGain": "zpk",
}
CONSTANTS = ("pi", "e", "j", "i")

_GREEK_NAMES = [
    "alpha",
    "beta",
    "gamma",
    "delta",
    "epsilon",
    "zeta",
    "eta",
    "theta",
    "iota",
    "kappa",
    "lambda",
    "mu",
    "nu",
    "xi",
    "omicron",
    "pi",
    "rho",
    "sigma",
    "sigma",
    "tau",
    "upsilon",
    "phi",
    "chi",
    "psi",
    "omega",
]
_PLAIN_SPELLING = str.maketrans(
    {chr(ord("α") + index): name for index, name in enumerate(_GREEK_NAMES)}
    | {chr(ord("Α") + index): name.title() for index, name in enumerate(_GREEK_NAMES)}
    | dict.fromkeys("_{}\\", "")
)
_GREEK = "|".join(_GREEK_NAMES)
# The names that are taken to end before a final s or z: K, T1, Td, wn, tau, omega_n.
_SHORT_NAME = re.compile(rf"(?:(?:[A-Zw]|(?i:{_GREEK}))[a-z]?|[a-z])\d*")
_GREEK_WORD = re.compile(r"[α-ωΑ-Ω][^α-ωΑ-Ω]*|[^α-ωΑ-Ω]+")


def plain_spelling(name: str) -> str:
    """One spelling for ω_n, \\omega_{n} and omegan."""
    return unicodedata.normalize("NFKC", name).translate(_PLAIN_SPELLING)


class Vocabulary:
    """The names known in one expression. A meaning is a kind of token and its value."""

    def __init__(self, parameters: Iterable[str], variable: str) -> None:
        self.parameters = [name for name in parameters if name not in ("s", "z")]
        variables = {"s": "s", "S": "s", "z": "z", "Z": "z", "q": "z"}
        if variable == "w":
            variables |= {"w": "w", "W": "w"}
            self.parameters = [name for name in self.parameters if name != "w"]
        self._meanings = {name: ("variable", value) for name, value in variables.items()}
        self._meanings |= {name: ("constant", name) for name in CONSTANTS}
        self._meanings |= {plain_spelling(name): ("parameter", name) for name in self.parameters}
        self._longest = max(map(len, [*self._meanings, *FUNCTIONS]))

    def meanings(self, word: str, following: str) -> list[tuple[str, str]] | None:
        """The word as one name or a run of names, as in Ks. None if it is unknown."""
        if word in self.parameters:
            return [("parameter", word)]
        if word in _ALIASES and following in ("(", "["):
            return [("function", _ALIASES[word])]
        plain = plain_spelling(word)
        if plain in FUNCTIONS and plain not in self._meanings:
            return [("function", plain)]
        # The runs that spell each ending of the word, as (first meaning, where the rest begins).
        runs: dict[int, tuple[tuple[str, str], int]] = {}
        for start in reversed(range(len(plain))):
            for end in range(min(len(plain), start + self._longest), start, -1):
                if end < len(plain) and end not in runs:
                    continue
                after = plain[end : end + 1] or following
                if meaning := self._piece(plain[start:end], after, end - start == len(plain)):
                    runs[start] = meaning, end
                    break
        if 0 not in runs:
            return None
        found, start = [], 0
        while start < len(plain):
            meaning, start = runs[start]
            found.append(meaning)
        return found

    def _piece(self, piece: str, after: str, alone: bool) -> tuple[str, str] | None:
        if piece in SCALAR_FUNCTIONS and after in ("(", "{"):
            return ("function", piece)
        meaning = self._meanings.get(piece)
        if alone or meaning is None or meaning[0] == "parameter":
            return meaning
        # Otherwise Ki would be K times the imaginary unit, and Kq a system in z.
        fits = piece in ("s", "z", "w", "pi") or (piece == "e" and after == "^")
        return meaning if fits else None


def guess_parameters(words: Sequence[tuple[str, str]]) -> tuple[str, ...]:
    """The parameters that would explain the words, each given with the text that follows it."""
    alone = {word for word, _ in words}
    discrete = not alone.isdisjoint("zZq") and alone.isdisjoint("sS")
    vocabulary = Vocabulary((), "s")
    names: list[str] = []
    for word, following in words:
        if word == "q" and not discrete:
            names.append(word)
        elif _is_fallen_power(word, "z" if discrete else "s", alone):
            continue
        elif not (word == "Ts" and discrete) and not vocabulary.meanings(word, following[:1]):
            stem = _stem(word, following, "z" if discrete else "s")
            names += [name for name in _GREEK_WORD.findall(stem) if name not in ("π", "pi")]
    return tuple(dict.fromkeys(name for name in names if plain_spelling(name)))


def _is_fallen_power(word: str, variable: str, words: set[str]) -> bool:
    """s2 is s² pasted from a PDF, unless s1 shows that the names are numbered."""
    return bool(re.fullmatch(rf"{variable}[2-9]", word)) and f"{variable}1" not in words


def _stem(word: str, following: str, variable: str) -> str:
    """The word without the variable or the exponential that was typed against it."""
    if following.startswith("^") and len(word) > 1 and re.match(r"\^\s*[-({]", following):
        word = word.removesuffix("e")
    elif following.startswith("("):
        word = word.removesuffix("exp")
    if re.match(rf"\*?\s*{variable}\b", following):
        return word
    for stem in (word.removesuffix(variable), word.removeprefix(variable)):
        pieces = _GREEK_WORD.findall(stem)
        short = all(_SHORT_NAME.fullmatch(plain_spelling(piece)) for piece in pieces)
        if stem != word and short and (word.startswith(stem) or not stem[0].islower()):
            return stem or word
    return word
