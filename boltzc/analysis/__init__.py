"""From a specification as written to a well-founded system in normal form."""

from boltzc.analysis.stages import analyse

__all__ = ["analyse"]
