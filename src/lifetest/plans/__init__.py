"""How a test is run, and what running it gives."""

from lifetest.plans.plan import Plan

__all__ = ["Plan"]
