"""Compile a combinatorial specification into a standalone random sampler."""
