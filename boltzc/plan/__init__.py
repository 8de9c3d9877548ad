"""Which methods, constants and runtime parts a module needs."""

from boltzc.plan.model import Plan
from boltzc.plan.planner import make_plan

__all__ = ["Plan", "make_plan"]
