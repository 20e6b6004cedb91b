"""Coverage-guided fuzzing of one parser, by Atheris: `guided_python NAME FOLDER [OPTION ...]`.

It goes on after a find, and writes the first input that fails at each place into FOLDER/finds.
"""

import sys
import traceback
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["flight", "ground_sim"]):
    from tests.fuzz import parsers

name, folder = sys.argv[1], Path(sys.argv[2])
for number, sample in enumerate(parsers.samples_of(name)):
    (folder / "corpus" / f"sample-{number}").write_bytes(sample)


def attempt(data):
    try:
        parsers.accepts(name, data)
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # a panic in brahe is no Exception
        ours = [
            f for f in traceback.extract_tb(error.__traceback__) if "-packages" not in f.filename
        ]
        place = (
            f"{type(error).__name__}-{Path(ours[-1].filename).stem}-{ours[-1].name.strip('<_>')}"
        )
        if not (path := folder / "finds" / place).exists():
            path.write_bytes(data)


atheris.Setup([sys.argv[0], str(folder / "corpus"), *sys.argv[3:]], attempt)
atheris.Fuzz()
