"""Estimators. Each sees a Model and a Batch (the bootstrap also a Plan), and none knows a paper."""
