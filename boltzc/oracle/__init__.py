"""Values of the generating functions, their radius, and tuning."""

from boltzc.oracle.approximations import Approximation, Pieces
from boltzc.oracle.arithmetic import Divergence
from boltzc.oracle.closure import Critical
from boltzc.oracle.oracle import Oracle
from boltzc.oracle.singularity import Singularity

__all__ = ["Approximation", "Critical", "Divergence", "Oracle", "Pieces", "Singularity"]
