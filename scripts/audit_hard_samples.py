"""The property test of maxima and profile limits, on many hard samples of every family.

    python scripts/audit_hard_samples.py [SAMPLES] [FAMILY...]

It prints each wrong answer with its seed, and then the counts. It fails if any answer is wrong.
"""

import sys
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from audit import audit

from lifetest.families import FAMILIES

BATCH = 256


def main(samples: int, families: list[str]) -> None:
    counts: Counter[str] = Counter()
    for number, family in enumerate(families):
        seeds = range(number, samples, len(families))
        for first in range(0, len(seeds), BATCH):
            seen, wrong = audit(family, seeds[first : first + BATCH])
            counts.update(seen, wrong=len(wrong))
            for seed, complaint in wrong.items():
                print(f"{family}, seed {seed}: {complaint}", flush=True)
    for name, count in sorted(counts.items()):
        print(f"{count:>9,} {name}")
    sys.exit(counts["wrong"] > 0)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100_000, sys.argv[2:] or sorted(FAMILIES))
