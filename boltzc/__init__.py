"""Compile a combinatorial specification into a standalone random sampler."""

from boltzc.api import generate, load
from boltzc.errors import SpecError
from boltzc.version import VERSION as __version__

__all__ = ["SpecError", "__version__", "generate", "load"]
