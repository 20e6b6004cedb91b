"""The Cortex-M4's corrected addition of doubles, against this machine's own."""

import ctypes

import numpy as np

from codegen.boards import BOARDS_DIR
from codegen.compiler import host_command, run_tool


def test_sums_of_exponents_32_to_34_apart_are_rounded_as_in_hardware(tmp_path):
    stub, library = tmp_path / "libgcc.c", tmp_path / "addition.so"
    stub.write_text("long long __real___aeabi_dadd(long long a, long long b) { return 0; }\n")
    source = BOARDS_DIR / "cortex-m4" / "addition.c"
    run_tool([*host_command(), "-O2", "-shared", "-fPIC", source, stub, "-o", library])
    signature = ctypes.CFUNCTYPE(*[ctypes.c_uint64] * 3)
    loaded = ctypes.CDLL(str(library))

    rng, count = np.random.default_rng(0), 20_000
    # Fractions near none and near all of their bits make the sum change its exponent.
    fractions = rng.integers(2**52, size=(2, count)) >> rng.integers(53, size=(2, count))
    fractions ^= rng.choice([0, 2**52 - 1], (2, count))
    exponents = rng.choice([34, 35, 1023, 2046], count) - [[0], [1]] * rng.integers(32, 35, count)
    pairs = (exponents << 52 | fractions).view(float) * rng.choice([-1.0, 1.0], (2, count))
    pairs = rng.permuted(pairs, axis=0)
    for name, operation in ("dadd", np.add), ("dsub", np.subtract):
        ours = signature((f"__wrap___aeabi_{name}", loaded))
        with np.errstate(over="ignore"):
            expected = operation(*pairs).view(np.uint64).tolist()
        assert list(map(ours, *pairs.view(np.uint64).tolist())) == expected
