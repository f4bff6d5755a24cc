"""The functions that `lifetest` exports, and their results. Import them from `lifetest`."""
