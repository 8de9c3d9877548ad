"""Values of the generating functions, their radius, and tuning."""

from boltzc.oracle.arithmetic import Divergence
from boltzc.oracle.oracle import Oracle
from boltzc.oracle.singularity import Critical, Singularity

__all__ = ["Critical", "Divergence", "Oracle", "Singularity"]
