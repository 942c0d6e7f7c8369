"""Rewrite the tables between <!-- made: NAME --> and <!-- end --> in the docs, and their pictures."""

import contextlib
import importlib
import io
import json
import re
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from PIL import Image

import circuits
import doe
import studies
from circuits import cost
from circuits.capacitors import Capacitor
from circuits.datasheet import Datasheet
from circuits.netlist import parse
from doe import plots
from studies._command.listing import show_models
from studies._spec.inputs import SAMPLES

DOCS = Path(__file__).parent
MODULES = "studies doe doe.plots doe.style doe.text optimize optimize.advice optimize.plots circuits"
PIECES = (
    "capacitors chain cost current datasheet devices fault_tree handbook magnetics "
    "mission netlist parameters regulation semiconductors thermal wearout"
)


def table(head: list[str], rows: list[list[object]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in (head, ["---"] * len(head), *rows))


def run(model: str, **settings: object) -> dict[str, float]:
    return circuits.simulate(model, **settings).responses


def drive() -> str:
    runs = studies.load_study(SAMPLES / "drive-paper.toml").design.runs.sort_values(["f_c", "Q", "V_R"])
    paper = np.array([670, 1492, 326, 550, 657, 567, 70, 157])
    ours = np.array([run("drive", coupling=0, **point)["life"] / 1e3 for point in runs.to_dict("records")])
    rows = [
        [", ".join(f"{x:g}" for x in point), a, f"{b:.0f}"]
        for point, a, b in zip(runs.to_numpy(), paper, ours, strict=True)
    ]
    for name, signs in np.sign(runs - runs.mean()).items():
        rows.append([f"Effect of {name}", f"{signs @ paper / 4:+.0f}", f"{signs @ ours / 4:+.0f}"])
    for label, printed, supply in (
        ("12-pulse", 2955, {"front_end": "12-pulse"}),
        ("3 % unbalance", "shorter", {"unbalance": 0.03}),
    ):
        life = run("drive", coupling=0, f_c=100, Q=5, **supply).get("life")
        rows.append([f"100, 5, 350, 900, {label}", printed, f"{life / 1e3:.0f}" if life else "overheats"])
    return table(["f_c, Q, V_R, f_PWM", "Paper", "Ours"], rows)


def makers_lives() -> str:
    """Statements of series, so the can is a usual one of each: only its rated rise matters."""
    statements = [
        ("EPCOS B43504", 3000, 105, 105, 1, "over", 3000),
        ("EPCOS B43504", 3000, 105, 40, 1.9, "over", 200_000),
        ("EPCOS B43304", 2000, 85, 40, 1.15, "over", 100_000),
        ("KEMET ALC10, Ø 40 mm", 18_000, 85, 85, 0, "", 29_000),
        ("KEMET ALC40", 9000, 105, 105, 0, "", 14_000),
        ("KEMET ALC12", 2000, 85, 85, 0, "", 9000),
    ]
    shipped = [
        ("Jianghai's formula", "EKMR451VSN681MA50S", V, T_amb, ripple, stated)
        for V, T_amb, ripple, stated in [
            (400, 60, 0.5, 78_800), (400, 60, 1, 60_750), (400, 60, 2, 7600), (225, 85, 1, 28_700),
        ]
    ] + [
        ("TDK's curves", "B32776P6206K000", V, T_amb, 0, stated)
        for V, T_amb, stated in [(589, 95, 29_300), (545, 105, 17_300), (450, 125, 4200)]
    ]  # fmt: skip

    def row(
        source: str, what: str, can: Capacitor, V: float, T: float, ripple: float, bound: str, stated: int
    ) -> list[str]:
        ours = run("capacitor", capacitor=can, V=V, T_amb=T, current=can.I_rated * ripple, f=can.f_rated, life_cap=1e9)
        lives = [f"{float(f'{ours[name]:.2g}'):,.0f}" for name in ("life", "service_life")]
        ratio = f"{ours['service_life'] / stated:.2f}"
        return [source, what, f"{T} °C, {ripple:g} ×", f"{bound} {stated:,}".strip(), *lives, ratio]

    rows, parts = [], studies.read_catalogue(SAMPLES / "real-capacitors.csv", "capacitors")
    for series, hours, rated, *point in statements:
        can = Datasheet(series, "electrolytic", 470e-6, 400, hours, rated, {100: 2.0}).capacitor()
        rows.append(row(series, f"{hours:,} h at {rated} °C", can, 400, *point))
    for source, part, V, T_amb, ripple, stated in shipped:
        rows.append(row(source, f"{part} at {V} V", parts[part], V, T_amb, ripple, "", stated))
    heads = ["Source", "Part", "Air, and ripple", "Stated [h]", "`life`", "`service_life`", "`service_life` / stated"]
    return table(heads, rows)


def aircraft_inverter() -> str:
    def across(response: str, name: str, values: list[object], scale: float = 1, **more: object) -> str:
        found = [
            run("aircraft-inverter", **{"P": 2500, "mounting": "common", name: x} | more)[response] for x in values
        ]
        return ", ".join(f"{scale * x:.4g}" for x in found)

    f, fast = [10e3, 30e3, 50e3], run("aircraft-inverter", P=2500, mounting="common", f_PWM=50e3)
    rows = [
        ["Failure rate at 10, 30, 50 kHz", "rises", across("failure_rate", "f_PWM", f)],
        ["Efficiency at 10, 30, 50 kHz, %", "falls", across("efficiency", "f_PWM", f, 100)],
        ["THD at 10, 30, 50 kHz and 30 kW, %", "falls", across("thd", "f_PWM", f, 100, P=30e3)],
        [
            "MTBF on 0.28, 0.19, 0.10 K/W at 30 kHz, kh",
            "rises",
            across("mtbf", "heatsink", [0.28, 0.19, 0.1], 1e-3, f_PWM=30e3),
        ],
        [
            "Failure rate of six-pack, dual-pack, discrete at 50 kHz",
            "rises",
            across("failure_rate", "packaging", ["six-pack", "dual-pack", "discrete"], f_PWM=50e3),
        ],
        [
            "Rate of a capacitor, diode, switch, inductor",
            "first highest, last lowest",
            ", ".join(f"{fast['rate_' + part]:.2g}" for part in ("capacitor", "diode", "switch", "inductor")),
        ],
    ]
    return table(["Figure", "Paper", "Ours"], rows)


def leg_inverter() -> str:
    three, split, four = ({"topology": name} for name in ("3-leg", "split-capacitor", "4-leg"))

    def rates(method: str, cases: list[dict]) -> str:
        return ", ".join(f"{run('leg-inverter', method=method, **case)['failure_rate'] / 100:.3f}" for case in cases)

    def controllers(topology: dict) -> list[dict]:
        return [topology | {"controller_mtbf": 8760 * years} for years in (20, 15, 10, 5, 3)]

    exact = ", ".join(
        f"{run('leg-inverter', **case)['mtbf'] / 8760:.3g}" for case in (three, four, four | {"spare": "one"})
    )
    without, with_leg = (run("leg-inverter", prices="paper", **case)["cost"] for case in (three, four))
    prices = cost.igbt(1200, 600), 4 * cost.electrolytic(7.5e-3, 400), cost.film(150e-6, 550)
    rows = [
        [
            "Parts count per 10⁴ h: 3-leg, split, 4-leg",
            "0.243, 0.245, 0.307",
            rates("parts-count", [three, split, four]),
        ],
        ["The same through OR gates", "", rates("paper-parts-count", [three, split, four])],
        [
            "Its fault tree (first and last fitted)",
            "0.247, 0.254, 0.0266",
            rates("paper-fault-tree", [three, split, four]),
        ],
        [
            "3-leg, controller of 20, 15, 10, 5, 3 years",
            "0.47, 0.53, 0.64, 0.84, 0.96",
            rates("paper-fault-tree", controllers(three)),
        ],
        ["4-leg, the same", "0.07, 0.09, 0.15, 0.36, 0.67", rates("paper-fault-tree", controllers(four))],
        ["MTTF in years: 3-leg, 4-leg, 4-leg with one use of a spare", "4.6, 43", exact],
        ["USD from its curves: IGBT, link bank, filter capacitor", "", ", ".join(f"{price:.2f}" for price in prices)],
        ["USD for the fourth leg", 561, f"{with_leg - without:.0f}"],
    ]
    return table(["Figure", "Paper", "Ours"], rows)


def wind_hydrogen() -> str:
    printed = {
        "rate_buck_switch": 1.376, "rate_rectifier_switch": 1.961, "rate_buck_diode": 0.075,
        "rate_rectifier_diode": 0.149, "rate_link_capacitor": 0.434, "rate_output_capacitor": 0.453,
        "failure_rate": 15.009, "mtbf": 66629, "T_buck_switch": 63.25, "T_buck_diode": 93.6,
        "T_rectifier_switch": 85.43, "T_rectifier_diode": 108.34, "T_heatsink": 41,
    }  # fmt: skip
    given, ours = run("wind-hydrogen", stresses="paper"), run("wind-hydrogen")

    def shown(value: float) -> str:
        return f"{value:.0f}" if value > 1e4 else f"{value:.4g}"

    rows = [
        [f"`{name}`", x, "" if name[0] == "T" else shown(given[name]), shown(ours[name])] for name, x in printed.items()
    ]
    return table(["Response", "Paper", "Ours, from its stresses", "Ours, simulated"], rows)


def boost_pfc() -> str:
    both = [run("boost-pfc", topology=name) for name in ("conventional", "ipos")]

    def pair(name: str, scale: float = 1) -> str:
        return ", ".join(f"{scale * found[name]:.3g}" for found in both)

    rows = [
        ["Worn out after 20 years, %", "2.06, 0.27", pair("unreliability", 100)],
        ["A year's damage to a capacitor", "the largest", pair("damage_capacitor")],
        ["A year's damage to a switch", "smaller", pair("damage_switch")],
        ["B10, years", "", pair("B10", 1 / 8760)],
        ["Efficiency, %", "IPOS higher", pair("efficiency", 100)],
        ["Hold-up to 320 V, ms", "at least 10", pair("hold_up", 1e3)],
    ]
    return table(["Conventional, IPOS", "Paper", "Ours"], rows)


def ngspice() -> str:
    rows = []
    for case in json.loads((DOCS.parent / "validation/drives.json").read_text()):
        ours = run("drive", **case["set"])
        errors = {name: f"{100 * (ours[name] / x - 1):+.2f}" for name, x in case["expect"].items()}
        rows.append([case["name"], *errors.values()])
    return table(["Drive", *errors], rows)


def netlists() -> str:
    sys.path.insert(0, str(DOCS.parent))
    from validation.netlists import SEEDS, texts

    errors = {}
    for case in json.loads((DOCS.parent / "validation/netlists.json").read_text()):
        ours = parse(texts()[case["name"]])().responses
        row = errors.setdefault(re.sub(r"random-\d+", f"{len(SEEDS)} random circuits", case["name"]), [[], []])
        for name, value in case["expect"].items():
            row[name.endswith("_pp")].append(100 * abs(ours[name] - value) / max(abs(value), 1e-3))
    rows = [[name, *(f"{max(each):.1f}" if each else "" for each in row)] for name, row in errors.items()]
    return table(["Circuit", "Means, RMS values, peaks", "Peak to peak"], rows)


def wound_parts() -> str:
    sys.path.insert(0, str(DOCS.parent))
    from validation.magnetics import ours

    ratios: dict[str, list[list[float]]] = {}
    for case in json.loads((DOCS.parent / "validation/magnetics.json").read_text()):
        kind = (
            "transformers"
            if len(case["ratios"]) > 1
            else f"{'powder' if 'powder' in case['name'] else 'ferrite'} chokes"
        )
        ratios.setdefault(kind, []).append([value / case["expect"][name] for name, value in ours(case).items()])
    rows = [
        [f"{len(x)} {kind}", *(f"{each.min():.2f} to {each.max():.2f}" for each in np.array(x).T)]
        for kind, x in ratios.items()
    ]
    return table(["Ours over theirs", "Inductance", "Core loss", "Winding loss"], rows)


def names() -> str:
    modules = [*MODULES.split(), *(f"circuits.{piece}" for piece in PIECES.split())]
    rows = [[f"`{name}`", ", ".join(f"`{each}`" for each in importlib.import_module(name).__all__)] for name in modules]
    return table(["Module", "Names"], rows)


def reference(model: str) -> str:
    with contextlib.redirect_stdout(io.StringIO()) as text:
        show_models(model, "markdown")
    return text.getvalue().strip()


def own_reference(model: str) -> str:
    """Parameters and responses that are just as the drive's are only named."""
    drives, parts = reference("drive").splitlines(), []
    for listing in reference(model).split("\n\n"):
        head, rule, *rows = listing.splitlines()
        shared = ", ".join(f"`{row.split()[1]}`" for row in rows if row in drives)
        parts.append("\n".join([head, rule, *(row for row in rows if row not in drives)]))
        parts.append(f"It also has these, which are [as in the drive](drive.md#parameters-and-responses): {shared}.")
    return "\n\n".join(parts)


def refreshed(page: str) -> str:
    """The page with its tables made anew."""
    makers = {
        maker.__name__: maker
        for maker in (
            drive,
            aircraft_inverter,
            leg_inverter,
            wind_hydrogen,
            boost_pfc,
            makers_lives,
            ngspice,
            netlists,
            wound_parts,
            names,
            reference,
            own_reference,
        )
    }

    def remake(region: re.Match[str]) -> str:
        name, *arguments = region[1].split()
        return f"<!-- made: {region[1]} -->\n{makers[name.replace('-', '_')](*arguments)}\n<!-- end -->"

    return re.sub(r"<!-- made: (.*?) -->.*?<!-- end -->", remake, page, flags=re.DOTALL)


def example(page: str, name: str, folder: Path) -> Path:
    """Write out the file that a page shows."""
    text = (DOCS / page).read_text("utf-8").partition(f"# {name}\n")[2].partition("```")[0]
    (folder / name).write_text(text, "utf-8")
    return folder / name


def pictures(folder: Path) -> dict[str, Figure]:
    """Each as its page's command draws it."""
    boost = studies.simulate(
        example("tutorial.md", "boost.asc", folder),
        regulate={"duty": {"hold": "v_out", "at": 48, "low": 0.1, "high": 0.8}},
        corners={"low_line": {"Vin": 18}, "high_line": {"Vin": 32}},
        **{"parts": "all", "Lcable.role": "source", "T_amb": 50},
    )

    def run_of(page: str, name: str, **settings: object) -> dict[str, Figure]:
        return studies.run_figures(studies.simulate(example(page, name, folder), **settings))

    def drive_at(**settings: object) -> dict[str, Figure]:
        return studies.run_figures(studies.simulate("drive", **settings))

    def study_of(page: str, name: str) -> dict[str, Figure]:
        return studies.run_study(example(page, name, folder)).figures()

    rises = pd.read_csv(example("data.md", "results.csv", folder), sep=";", decimal=",", skiprows=1)
    oven = studies.read_table(example("life-tests.md", "oven.csv", folder))
    life = doe.life(oven, "hours", "failed", count="units", arrhenius="T", power="V")
    return {
        "tutorial-wear-out.png": studies.run_figures(boost)["wear-out"],
        "netlists/buck.png": run_of("netlists.md", "buck.cir", f=200e3, Vin=60)["waveforms"],
        "netlists/hold-up.png": run_of("netlists/events.md", "hold-up.cir")["event"],
        "netlists/loop.png": run_of("netlists/control.md", "loop.cir")["waveforms"],
        "parts/plugged.png": run_of("parts/surges.md", "plugged.cir")["event"],
        "parts/link.png": study_of("parts.md", "link.toml")["pareto"],
        "parts/choose.png": study_of("parts/semiconductors.md", "choose.toml")["pareto"],
        "wear-out.png": drive_at(T_amb=55, f_c=90, Q=3.8)["wear-out"],
        "models/drive.png": drive_at(load="motor", T_amb=45, f_c=120, Q=4, f_PWM=4e3)["waveforms"],
        "models/dip.png": drive_at(f_c=100, Q=3.8, V_R=400, V_trip=202, R_supply=0)["dip"],
        "effects.png": plots.effects(studies.run_study(example("statistics.md", "screen.toml", folder)).anova["life"]),
        "interactions.png": plots.interactions(doe.anova(rises, "Rise (K)", ["C [F]", "Fan"], interactions=2)),
        "life-test.png": plots.life_probability(life),
        "pareto.png": studies.run_study(SAMPLES / "drive.toml").figures()["pareto"],
    }


def save(figure: Figure, path: Path) -> None:
    """In 128 colours, which takes a third of the room."""
    figure.savefig(drawn := io.BytesIO(), format="png", dpi=100)
    Image.open(drawn).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        path, optimize=True
    )


if __name__ == "__main__":
    for path in DOCS.rglob("*.md"):
        path.write_text(refreshed(path.read_text("utf-8")), "utf-8")
    with tempfile.TemporaryDirectory() as folder:
        for name, figure in pictures(Path(folder)).items():
            save(figure, DOCS / name)
