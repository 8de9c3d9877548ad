"""Which methods, constants and runtime parts a module needs."""

from boltzc.plan.model import Plan
from boltzc.plan.planner import describe_methods, make_plan

__all__ = ["Plan", "describe_methods", "make_plan"]
