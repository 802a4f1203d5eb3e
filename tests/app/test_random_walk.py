"""2,000 gestures and edits at random raise nothing, and undoing them restores the start."""

import random

import pytest

from loopwright.discrete.methods import METHODS
from loopwright.model.parts import RECIPES

CANVASES = ("bode-magnitude", "bode-phase", "locus", "nyquist")
PLANTS = (
    "1/(s(s+1))",
    "1/(s-1)",
    "(1-s)/(s+1)^2",
    "1/s^2",
    "1/(s^2+1)",
    "exp(-0.3s)/(s+1)",
    "(s+2)/(s+1)",
    "2",
    "1/(s^2+0.01s+4)",
    "z^-1/(1-0.8z^-1)",
    "1/(s+",
    "0",
    "1000/(s(s+1000))",
)
MOST_PARTS = 5


def anywhere(user, chance, canvas):
    frame = user.canvas(canvas).frame
    return complex(chance.uniform(0, frame.width), chance.uniform(0, frame.height))


def drag(user, chance):
    canvas = chance.choice(CANVASES)
    sketch = user.canvas(canvas).sketch
    places = [spot.pixel for spot in sketch.spots]
    places += [complex(*chance.choice(line)[:2]) for _, line in sketch.lines if len(line)]
    if not places:
        return
    origin = user.pixel(canvas, 0) if canvas in ("locus", "nyquist") else 0j
    start, loose = chance.choice(places), anywhere(user, chance, canvas)
    # Onto another root, onto the origin, through it, anywhere, or off the plot.
    ends = [chance.choice(places), origin, 2 * origin - start, loose, 2 * loose - start]
    user.press(canvas, start)
    user.move(chance.choice(ends))
    if chance.random() < 0.1:
        user.keys("Esc")
    user.release()


def add_or_delete(user, chance):
    rows = user.window.loop_panel.parts.rows
    if len(rows) >= chance.randint(1, MOST_PARTS):
        user.click(chance.choice(rows).delete)
        return
    canvas, title = chance.choice(CANVASES), chance.choice(list(RECIPES.values())).title
    title = title if title.isupper() else title.lower()
    user.right_click(canvas, anywhere(user, chance, canvas), f"Add {title}")


def type_gain(user, chance):
    user.type("Gain", chance.choice(["0", "-1", "1", "2", "1e-9", "1e6", "-0.3", "x"]))


def type_part(user, chance):
    if rows := user.window.loop_panel.parts.rows:
        row = chance.choice(rows)
        user.type(chance.choice(row.fields), chance.choice(["0", "-1", "1", "0.1", "1e5"]))


def type_plant(user, chance):
    user.type("Plant", chance.choice(PLANTS))


def change_sampling(user, chance):
    method = user.window.digital_panel.sampling.method
    if method.isVisible() and chance.random() < 0.5:
        user.choose(method, chance.choice(list(METHODS.values())))
    else:
        user.type("Sample time", chance.choice(["", "0.1", "1", "20 ms", "0"]))


def press_key(user, chance):
    user.canvas(chance.choice(CANVASES)).setFocus()
    user.keys(chance.choice(["Left", "Right", "Up", "Down", "Space", "Del", "Ctrl+Z", "Ctrl+Y"]))


def switch_view(user, chance):
    names = ("Plane of the root locus: s", "Plane of the root locus: z", "whole", "near −1")
    user.click(chance.choice(names))


WEIGHTS = {
    drag: 10,
    add_or_delete: 3,
    type_gain: 1,
    type_part: 1,
    type_plant: 0.5,
    change_sampling: 1,
    press_key: 4,
    switch_view: 1,
}


@pytest.mark.parametrize("seed", range(4))
def test_five_hundred_steps(drive, seed):
    user, chance = drive(), random.Random(seed)
    start = user.design
    for step, act in enumerate(chance.choices(list(WEIGHTS), list(WEIGHTS.values()), k=500)):
        # Every view works out every step. Painting it too is most of the time, and adds little.
        user.window.setUpdatesEnabled(step % 10 < 2)
        act(user, chance)
    assert user.document.undo_stack.index() > 100
    user.window.hide()  # hidden views do not redraw, and each design was drawn on the way here
    user.document.undo_stack.setIndex(0)
    assert user.design == start
