"""Our results beside a paper's: as-printed variants, findings and verdicts."""
