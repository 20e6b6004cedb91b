"""What tools can show of a kernel's C: `python -m codegen.proof`, and a bundle's EVIDENCE.md."""
