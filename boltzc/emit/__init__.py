"""From a `Plan` to the text of a module."""

from boltzc.emit.module import Provenance, is_generated, render

__all__ = ["Provenance", "is_generated", "render"]
