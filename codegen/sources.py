"""Lays out a kernel's C for one shape. The same shape gives the same bytes.

include/    the public headers, with the shape written in
src/        the hand-written files that the shape needs, with all their groups in one folder
osqp/       OSQP's generated solver, if the shape has the qp planner
"""

import re
import shutil
from collections.abc import Iterable
from pathlib import Path

from flight.kernel import Shape
from flight.kernel.layout import INCLUDE_DIR

KERNEL_DIR = INCLUDE_DIR.parent
INCLUDE_DIRS = ("include", "src")
OSQP_INCLUDE_DIRS = ("osqp", "osqp/inc/public", "osqp/inc/private")

# The C files that each option adds, by their stems. A file that stands in none of these
# lists is in every kernel. A header goes wherever it is included.
_ELEMENTS = "angle elements relative_elements equatorial secular"
_POINTING = f"{_ELEMENTS} moon sightlines cones attitudes rules others pointing_entry"
_OPTIONAL = {
    "UT_WITH_QP": "thrust_polytope qp_response qp_solver osqp_guard",
    "UT_WITH_FUEL": "fuel_response fuel_solver",
    "UT_WITH_SEARCH": "search convexification incumbent",
    "UT_WITH_KEEP_OUT": "geometry others obstacles arc scanner clearance zones half_space "
    "active_set shared_rows",
    "UT_WITH_MULTI_START": "helices interior_point riccati starts slot_rows refinement multi_start",
    "UT_WITH_PASSIVE_SAFETY": "failure_paths",
    "UT_WITH_MIN_THRUST": "short_firing min_thrust",
    "UT_WITH_FIRING_SETS": "firing_set",
    "UT_WITH_CHOSEN_TIMES": "angle hardware impulses steering lower_bound slot_layout "
    "switching_times timing_entry",
    "UT_WITH_POINTING": f"{_POINTING} aiming pointed_bound",
    "UT_WITH_CONE_ROWS": "cone_rows",
    "UT_WITH_SPIRALS": "priced_slots",
    "UT_WITH_AVOIDANCE": "conjunctions conjunction_rows",
}
_ORBITS = f"{_ELEMENTS} mean_elements sky"
_NAVIGATION = (
    f"{_ORBITS} equatorial_mean model_errors fixes measurement filter_noise filter_predict "
    "filter_update chief_burns"
)
ONLY_FOR_THE_GUIDE = (
    "aims slot_list cycle frame planner windows slot_limits new_slots solve transfer "
    "box_check station_keeping following escape relaxations safeguards decision guide"
)
GUIDE_OPTIONS = {  # and those that each adds to it
    "WITH_SPIRALS": "rise spiral spiral_decision",
    "WITH_AVOIDANCE": "encounters avoidance avoidance_decision",
}
_GUIDE = f"{_ORBITS} hardware others {ONLY_FOR_THE_GUIDE}"
_SHARED = "sine symmetric dynamics known_burns perifocal gauss forcing"  # with navigation
_MODELS = "near_circular", "any_orbit"  # folders of model/: a stem may be in one alone

_INCLUDE = re.compile(r'#include "((?:\w+/)+)(\w+\.h)"')
_PUBLIC = re.compile(r'#include "(ut_\w+\.h)"')


def write_sources(shape: Shape, folder: Path) -> None:
    """Those of the planners."""
    macros = shape.macros
    chosen = " ".join(stems for macro, stems in _OPTIONAL.items() if macros[macro]).split()
    others = " ".join([*_OPTIONAL.values(), _NAVIGATION, _GUIDE, *GUIDE_OPTIONS.values()]).split()
    write_shared(shape, folder)
    _copy([stem for stem in _sources(folder) if stem in chosen or stem not in others], folder)
    if "qp" in shape.planners:
        from codegen.osqp_pattern import generate_osqp  # OSQP and scipy are slow to import

        generate_osqp(shape, folder / "osqp")


def write_shared(shape: Shape, folder: Path) -> None:
    """What guidance and navigation both need."""
    for name in INCLUDE_DIRS:
        (folder / name).mkdir(parents=True)
    _add_header("ut_guidance.h", folder)
    text = (INCLUDE_DIR / "ut_guidance.h").read_text()
    for name, value in shape.macros.items():
        text = re.sub(rf"#define {name} \d+", f"#define {name} {value:d}", text)
    (folder / "include" / "ut_guidance.h").write_text(text, newline="\n")
    _copy([*_SHARED.split(), *["angle"] * shape.any_orbit], folder)


def add_navigation(folder: Path) -> list[Path]:
    """To a folder that has the shared files. Returns those that it adds to `src`."""
    return _copy(_NAVIGATION.split(), folder)


def add_attitudes(folder: Path) -> None:
    """`ut_point` and `ut_direction_to`, to a folder that has navigation."""
    _copy([*_POINTING.split(), "path"], folder)


def add_guide(folder: Path) -> list[Path]:
    """`ut_guide`, to a folder that has the planners. Returns the files that it adds to `src`."""
    optional = [stems for macro, stems in GUIDE_OPTIONS.items() if _has(macro, folder)]
    return _copy(" ".join([_GUIDE, *optional]).split(), folder)


def leave_work_uncounted(folder: Path) -> None:
    """For planners that stay without `ut_guide`. It saves flash."""
    header = folder / "src" / "work.h"
    text = header.read_text().replace("#define UT_GUIDED 1", "#define UT_GUIDED 0")
    header.write_text(text, newline="\n")


def allow_other_planners(folder: Path) -> None:
    """For a library that Python loads."""
    planner = folder / "src" / "planner.c"
    planner.rename(planner.with_name("own_planner.inc"))
    shutil.copyfile(KERNEL_DIR / "hosted" / "planner.c", planner)


def _add_header(name: str, folder: Path) -> None:
    """With those that it includes."""
    if not (copy := folder / "include" / name).exists():
        shutil.copyfile(INCLUDE_DIR / name, copy)
        for other in _PUBLIC.findall(copy.read_text()):
            _add_header(other, folder)


def _has(macro: str, folder: Path) -> bool:
    """As its header says."""
    return f"#define UT_{macro} 1" in (folder / "include" / "ut_guidance.h").read_text()


def _model_of(folder: Path) -> str:
    return _MODELS[_has("ANY_ORBIT", folder)]


def _sources(folder: Path) -> dict[str, Path]:
    """Those that its model can have."""
    paths, others = sorted((KERNEL_DIR / "src").rglob("*.c")), set(_MODELS) - {_model_of(folder)}
    return {path.stem: path for path in paths if path.parent.name not in others}


def _copy(stems: Iterable[str], folder: Path) -> list[Path]:
    """With the headers that they include. Returns the files that were not there yet."""
    sources, added = _sources(folder), []
    wanted = [sources[stem] for stem in stems if stem in sources]
    wanted.append(KERNEL_DIR / "src" / "model" / _model_of(folder) / "effect.h")
    while wanted:
        path = wanted.pop()
        if not (copy := folder / "src" / path.name).exists():
            text = path.read_text()
            wanted += [KERNEL_DIR / "src" / group / name for group, name in _INCLUDE.findall(text)]
            for name in _PUBLIC.findall(text):
                _add_header(name, folder)
            copy.write_text(_INCLUDE.sub(r'#include "\2"', text), newline="\n")
            added.append(copy)
    return added
