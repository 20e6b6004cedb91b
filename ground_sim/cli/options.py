"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Source = Annotated[str, Argument(metavar="SCENARIO", help="A scenario file, or an example's name.")]
Sets = Annotated[
    list[str] | None,
    Option("--set", metavar="SECTION.KEY=VALUE", help="Change one key; repeatable."),
]
Out = Annotated[Path | None, Option(metavar="DIR", help="Write the results to this folder.")]
Json = Annotated[bool, Option("--json", help="Print the summary as one JSON object.")]
Seed = Annotated[int, Option(help="Of every random error, dispersion and fault.")]
Workers = Annotated[int | None, Option(help="Processes on this computer. Default: one a core.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this dask scheduler.")]
Target = Annotated[
    str | None,
    Option(
        metavar="T",
        help="cortex-m7, cortex-m4, leon3, riscv64, arm-linux, host, a board's folder, "
        "serial:PORT[@BAUD] or command:COMMAND.",
    ),
]
KeepOut = Annotated[bool, Option("--keep-out", help="Build the keep-out sphere in.")]
ChosenTimes = Annotated[
    bool, Option("--chosen-times", help="Build the choice of switching times in.")
]
PointingRules = Annotated[
    bool, Option("--pointing", help="Build pointing rules in, with chosen times.")
]
Neighbours = Annotated[
    bool,
    Option("--neighbours", help="Build other deputies in, with passive safety and chosen times."),
]
MinThrust = Annotated[bool, Option("--min-thrust", help="Build the minimum thrust in.")]
PassiveSafety = Annotated[
    bool, Option("--passive-safety", help="Build passive safety in, with the sphere.")
]
AnyOrbit = Annotated[
    bool,
    Option("--any-orbit", help="Use the model for eccentric, equatorial and changing orbits."),
]
