import random
import re
import tomllib
from contextlib import suppress
from dataclasses import dataclass, is_dataclass, replace
from pathlib import Path
from typing import get_args

import pytest

from loopwright.formats.design_file import CODEC, dumps, load, loads, save
from loopwright.formats.tables import field_types
from loopwright.model.controller import Controller, ReferencePath
from loopwright.model.design import Design, Pin, Step, read_controller
from loopwright.model.filter_parts import LeadLag, LowPass, Notch
from loopwright.model.hardware import Hardware
from loopwright.model.parameter import Parameter
from loopwright.model.parts import PART_KINDS, RECIPES
from loopwright.model.pid_parts import Pi, Pid
from loopwright.model.requirement import Requirement
from loopwright.model.root_parts import ComplexPair, RealRoot
from loopwright.model.scenario import Scenario, Stimulus
from loopwright.model.sector import Sector
from loopwright.systems.errors import InputError
from loopwright.systems.measurement import Measurement, Points

LEAD = Design("1/(s(s+1))", Controller(2.0, (LeadLag(1.0, 10.0),)))
PARTS = (
    RealRoot("pole", 0.0),
    ComplexPair("zero", -0.5 + 1.25j),
    LeadLag(1.0, 8.0),
    Notch(30.0, depth=12.0, enabled=False),
    RealRoot("pole", -40.0),
)
FULL = Design(
    "K/((1+tau s)(1+s))",
    Controller(0.75, PARTS),
    sensor="1/(1+0.01s)",
    ts=0.05,
    prewarp=2.0,
    title='Lab 2: "Régulateur" =1+1',
    prefilter="1/(1+0.5s)",
    inner=read_controller("3", None),
    parameters=(Parameter("K", 2.0), Parameter("tau", 5.0, 4.0, 6.0)),
    hold_model="delay",
    hardware=Hardware(delay=0.25, filter="bessel-2", cutoff=20.0, u_min=0.0, u_max=5.0),
    scenario=Scenario((Stimulus(), Stimulus("sine", "sensor", 0.1, 400.0)), noise=0.01, seed=7),
    settling_band=0.05,
    pins=(Pin("first try", LEAD),),
)
DATA = Measurement(Points.tidied([1, 10], [6, -14.5], [-170, -120]), "bench.csv", 1)
FILTERS = (RealRoot("pole", -3.0, 2), Notch(9.0, width=0.25), LowPass(20.0, 0.5))
ON_DATA = Design(
    "",
    Controller(1.0, FILTERS, "w", 0.0, ReferencePath((-2 + 0j,), 0.5)),
    ts=0.05,
    hardware=Hardware("foh", adc_step=0.01, dac_step=0.02, anti_windup=True),
    measured=replace(DATA, unstable_poles=2),
)
CASCADE = Design(
    "1/s^2",
    Controller(1.0, (Pid(4.0, 0.5, 8.0, 0.5, 0.0),), delay=0.1),
    inner=Controller(2.0, (Pi(2.0),), text="2 + 1/s"),
    shaping="inner",
)
LESSON = replace(
    FULL,
    sector=Sector(0.25, 2.0),
    requirements=(
        Requirement("crossover", 0.5, 2.0),
        Requirement("noise-attenuation", 20.0, above=10.0, below=60.0),
        Requirement("error", max=0.1, signals=(Stimulus("ramp", size=2.0, start=1.0),)),
        Requirement("control-effort", max=5.0, size=0.5),
    ),
    locked=True,
    steps=(
        Step(
            "Drag the gain.\nThen the zero.",
            ON_DATA,
            "On the data",
            ("bode", "nyquist"),
            ("compressed-radius",),
        ),
        Step("Close the inner loop first.", CASCADE),
    ),
    step=1,
    measured=DATA,
)
FORMAT_1 = Path(__file__).with_name("format-1.loop")
DESIGNS = {
    "full": FULL,
    "lesson": LESSON,
    "bare": Design("1/s"),
    "typed": Design.parse("1/(s+1)", "4(s+1)/(0,1s+1)", ts="20 Hz", method="zoh"),
    "typed in z": Design.parse("1/s^2", "(0.9z-0.7)/(z+0.4)", ts=1),
    "constant in z": Design("1/s", read_controller("2", 0.1, plane="z"), ts=0.1),
    "in w": Design("1/s", Controller(2.0, (LeadLag(1.0, 3.0),), "w"), ts=0.2),
    "near z = 1": Design("1/s", Controller(1e-3, (RealRoot("pole", -1e-9 / 3),), "z"), ts=1e-6),
    "two inputs": Design(
        "1/s", Controller(1.0, PARTS, reference=ReferencePath((-1 + 2j, -1 - 2j)))
    ),
    "no gain": Design("1/s", Controller(0.0, PARTS)),
    "delayed": Design("1/s", Controller(1 / 3, delay=0.3), ts=0.1),
    "no stimuli": replace(LEAD, scenario=Scenario(())),
    "odd title": replace(LEAD, title='a\r\nb\n"""\\ \x1b \ufeff'),
    "every recipe": Design("1/s", Controller(1 / 7, tuple(r.make(0.3) for r in RECIPES.values()))),
}


@pytest.mark.parametrize("design", DESIGNS.values(), ids=DESIGNS)
def test_saving_and_reopening_gives_an_equal_design(tmp_path, design):
    save(design, tmp_path / "a.loop")
    assert load(tmp_path / "a.loop") == design


def test_a_format_1_file_still_opens():
    assert load(FORMAT_1) == LESSON


def hints_within_a_design():
    waiting, seen = [Design, *PART_KINDS.values()], []
    while waiting:
        hint = waiting.pop()
        if hint not in seen:
            seen.append(hint)
            waiting += field_types(hint).values() if is_dataclass(hint) else get_args(hint)
    return seen


def test_the_format_1_file_uses_every_key():
    text = FORMAT_1.read_text("utf-8")
    records = filter(is_dataclass, hints_within_a_design())
    keys = {key for record in records for key in field_types(record)} - {"points"}
    assert keys <= set(re.findall(r"(\w+)(?: =|\])", text))
    assert set(PART_KINDS) <= set(re.findall(r'kind = "([^"]+)"', text))


def test_every_field_of_a_design_has_a_type_that_can_be_read():
    plain = {
        hint for hint in hints_within_a_design() if type(hint) is type and not is_dataclass(hint)
    }
    assert plain <= {bool, int, float, complex, str, type(None), Points}


def test_the_examples_in_the_manual_open():
    manual = (Path(__file__).parents[3] / "docs" / "files.md").read_text("utf-8")
    examples = re.findall(r"(?s)```toml\n(.*?)```", manual)
    assert len(examples) >= 5
    for example in examples:
        assert loads(dumps(loads(example))) == loads(example)


def test_optionals_and_fixed_tuples():
    @dataclass(frozen=True)
    class Band:
        edges: tuple[float, float]
        limit: float | None = 1.0

    assert CODEC.write(Band((1.0, 2.0), None)) == {"edges": [1.0, 2.0], "limit": False}
    assert CODEC.read(Band, {"edges": [1, "2"], "limit": False}, ()) == Band((1.0, 2.0), None)
    with pytest.raises(InputError, match="needs 2 values"):
        CODEC.read(Band, {"edges": [1]}, ())


def test_a_typed_design_is_saved_as_typed_and_no_more():
    assert dumps(Design.parse("1/(s+1)", "2 + 1/s", ts=0.1)) == (
        'format = 1\nplant = "1/(s+1)"\ncontroller = "2 + 1/s"\nts = 0.1\nmethod = "tustin"\n'
    )


def test_files_written_by_hand():
    assert loads('plant = "1/(s+1)"') == Design.parse("1/(s+1)")
    text = "plant = '1/s'\ncontroller = 5\nsensor = 2\nts = '50 ms'\nprewarp = '2*pi'"
    assert loads(text) == Design.parse("1/s", "5", "2", 0.05, prewarp="2*pi")
    parts = "plant = '1/(s(s+1))'\n[controller_parts]\ngain = 2\n"
    assert loads(parts + "parts = [{kind = 'lead-lag', zero = 1, pole = 10}]") == LEAD


def test_text_pasted_from_a_page_or_typed_loosely():
    text = "```toml\nformat = '1'\nplant\u00a0= '1/s'\nts = 1\nmethod = 'Matched delayed'\n```"
    assert loads(text) == Design.parse("1/s", ts=1, method="matched-delayed")
    lesson = (
        "plant = '1/s'\nlocked = 'True'\n[steps]\ntext = 'a'\nviews = 'bode'\ndesign.plant = '2'"
    )
    design = loads(lesson)
    assert design.locked and design.steps == (Step("a", Design.parse("2"), views=("bode",)),)


def test_mixed_encodings_are_read_and_an_unknown_one_is_refused(tmp_path):
    path = tmp_path / "a.loop"
    path.write_bytes("plant = '1/s²'\n".encode() + "title = 'Été'".encode("cp1252"))
    assert load(path) == replace(Design.parse("1/s²"), title="Été")
    path.write_bytes("plant = '1/s'\ntitle = 'Привод'".encode("cp1251"))
    with pytest.raises(InputError, match=r"Line 2 .*UTF-8"):
        load(path)


@pytest.mark.parametrize(
    ("edited", "kept"),
    [("20(s + 1)/(s + 10)", True), ("2.0001(1+s)/(1+0.1s)", False), ("3", False)],
)
def test_the_expression_wins_when_it_disagrees_with_the_parts(edited, kept):
    text = dumps(LEAD)
    design = loads(text.replace(tomllib.loads(text)["controller"], edited))
    assert design.controller == (LEAD.controller if kept else read_controller(edited, None))


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("controller = 1/(s+1)", "Line 2 .*in quotes"),
        ('controller = "1/(s+1)\nts = 1', "Line 2 .*quote is missing"),
        ("controller = “2”", "Line 2 .*straight quotes"),
        ("ts = 0,05", "Line 2 .*decimal point"),
        ('plant = "2"', "Line 2 .*twice"),
        ('\ncontroler = "2"', "Line 3: .*'controler'.*Did you mean 'controller'"),
        ("Ts = 1", "Line 2: .*Did you mean 'ts'"),
        ("ts = [1]", "Line 2: 'ts' must be a number, not a list"),
        ("ts = true", "Line 2: 'ts' must be a number"),
        ("ts = -1", "Line 2: .*positive"),
        ('sensor = "1/(s+1"', "Line 2: Sensor"),
        ('controller = "x"', "Line 2: Controller"),
        ('method = "euler"', "Line 2: 'method' cannot be 'euler'"),
        ("locked = True", "Line 2 .*small letters"),
        ("step = 3", "Line 2: There is no step 3"),
        ("[measured]\nunstable_poles = 1", "Line 2: .*'rows' is missing"),
        ("[measured]\nrows = '''\nw,Re,Im\n1,2,3\n2,x,3'''", "Line 3: .*line 3 of them"),
        (
            "[[steps]]\ntext = 'a'\ndesign.plant = '1'\n[[steps]]\ntext = 'b'\ndesign.plnt = '1'",
            "Line 7: .*'plant'",
        ),
        ("format = 2\nfuture = 1", "newer Loopwright"),
        ('[hardware]\nfilter = "besel-2"', "Line 3: .*Did you mean 'bessel-2'"),
        ("[hardware]\ndelay = -1", "Line 2: .*computation delay"),
        ("[hardware]\nts = 1", "Line 3: .*above the first"),
        ("[[parameters]]\nname = 'a'\n[[parameters]]\nvalue = 1", "Line 4: .*'name' is missing"),
        ("[controller_parts]\nparts = [\n{kind='PI', ti=1},\n{kind='PI', ti=-1}]", "Line 5: "),
        ("[controller_parts]\nparts = [{kind='noch'}]", "Line 3: .*Did you mean 'notch'"),
        ("title = " + "[" * 5000, "nested too deeply"),
    ],
    ids=lambda value: ascii(value[:24]),
)
def test_faults_are_named_with_their_line(lines, words):
    with pytest.raises(InputError, match=words):
        loads('plant = "1/s"\n' + lines)


def test_a_fault_names_the_file(tmp_path):
    (tmp_path / "empty.loop").touch()
    with pytest.raises(InputError, match=r"empty\.loop: The key 'plant' is missing"):
        load(tmp_path / "empty.loop")


def test_a_damaged_file_gives_a_design_or_an_input_error():
    rng, lines = random.Random(0), dumps(FULL).split("\n")
    values = ["0", "-1", "1e999", "nan", '""', '"z"', "[]", "[1]", "{}", "false", "1979-05-27"]
    opened = 0
    for _ in range(150):
        damaged, at = list(lines), rng.randrange(len(lines))
        key = damaged[at].rpartition("=")[0]
        damaged[at] = key and f"{key}= {rng.choice(values)}" + " }," * ("{" in key)
        with suppress(InputError):
            opened += isinstance(loads("\n".join(damaged)), Design)
    assert 0 < opened < 150
