"""Simulation studies: settings × replicates × estimators, from one YAML file."""
