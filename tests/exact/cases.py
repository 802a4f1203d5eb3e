"""Reference cases for seeded designs, as JSON lines.

From tests/:  python -m exact.cases SEED ... > cases/generated/loops.jsonl

Step responses are read on grids, and a continuous delay's poles are counted on a Padé model of
order 16. That is too coarse for about one seed in a hundred, so look into any difference.
"""

import json
import sys

from exact import frequency, response
from exact.loops import random_design
from exact.models import discretized, mp, transformed


def _poles(loop, closed, shift):
    roots = (complex(root + shift) for root in (*closed, *loop.cancelled()[1]))
    return [[root.real, root.imag] for root in roots]


def _errors(whole, ts):
    """The final error after a step, and after a ramp if that is finite."""
    x = mp.mpf("1e-22") * min([abs(pole) for pole in whole.poles] or [1])
    step = (1 - whole(0)).real
    if abs(step) > 1e-20:
        return {"step_error": float(step)}
    return {"step_error": 0.0, "ramp_error": float((whole(0) - whole(x)).real / x * ts)}


def _analog(plant, controller, sensor):
    forward = controller * plant
    loop = forward * sensor
    figures, closed, grid = frequency.figures(loop)
    whole = response.closed(forward, loop, closed)
    if not loop.delay:
        figures |= {"break_points": frequency.break_points(loop), "roots": _poles(loop, closed, 0)}
    if figures["stable"] and forward.type >= 0:
        figures |= frequency.shape(forward, loop, grid)
        if loop.delay:
            final = (forward(1e-40) / (1 + loop(1e-40))).real
            slowest = float(min(-pole.real for pole in closed))
            figures["step"] = response.delayed_step(forward, loop, final, 14 / slowest)
        else:
            figures |= {"step": response.analog_step(whole), **_errors(whole, 1)}
    return figures


def _sampled(plant, law, sensor, ts, in_z):
    held = plant if in_z else transformed(plant, ts, 1)
    measured = plant * sensor if in_z else transformed(plant * sensor, ts, 1)
    loop = law * measured
    figures, closed, grid = frequency.figures(loop, ts)
    whole = response.closed(law * held, loop, closed)
    figures |= {"samples": response.samples(whole), "roots": _poles(loop, closed, 1)}
    if figures["stable"] and loop.type >= 0:
        figures |= frequency.shape(law * held, loop, grid, ts) | _errors(whole, ts)
        figures["step"] = (
            response.digital_step(whole, ts)
            if in_z
            else response.sampled_step(response.closed(law, loop, closed), plant, ts)
        )
    expected = {"sampled": figures}
    for name, model in (("controller_z", law), ("plant_z", measured)):
        b, a = ([float(value) for value in side] for side in response.coefficients(model))
        expected[name] = {"b": b, "a": a}
    return expected


def design_of(seed):
    blocks, rest = random_design(seed)
    texts = (block.text() for block in blocks)
    return dict(zip(("plant", "controller", "sensor"), texts, strict=True)) | rest


def case(seed):
    blocks, rest = random_design(seed)
    plant, controller, sensor = (block.model() for block in blocks)
    ts, in_z = mp.mpf(str(rest["ts"])), blocks[0].variable == "z"
    law = discretized(controller, ts, rest["method"], rest.get("prewarp"))
    expected = _sampled(plant, law, sensor, ts, in_z)
    expected["continuous"] = None if in_z else _analog(plant, controller, sensor)
    return {"name": f"seed {seed}", "design": design_of(seed), "expect": expected}


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        print(json.dumps(case(int(argument))))
