"""The licences of what a bundle or a wheel contains."""

from importlib.metadata import distribution

from flight.kernel import Shape

SPDX = "Apache-2.0"  # of each


def licence_texts(shape: Shape) -> dict[str, str]:
    """By package. OSQP's covers QDLDL, its linear solver, which has the same."""
    packages = ["unithrust", *["osqp"] * ("qp" in shape.planners)]
    return {name: distribution(name).read_text("licenses/LICENSE") or "" for name in packages}
