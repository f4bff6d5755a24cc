"""The property test of maxima and profile limits, on many hard samples of every family.

    python scripts/audit_hard_samples.py [SAMPLES] [FAMILY...]

The samples are dealt out to all families, and naming some runs only their share. It prints each
wrong answer with its seed, and then the counts. It fails if any answer is wrong.
"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from audit import audit

from lifetest.families import FAMILIES

BATCH = 256


def main(samples: int, families: list[str]) -> None:
    if unknown := set(families) - set(FAMILIES):
        sys.exit(f"No such family: {', '.join(sorted(unknown))}. `lifetest families` lists them.")
    shares = {name: range(k, samples, len(FAMILIES)) for k, name in enumerate(FAMILIES)}
    batches = [
        (name, shares[name][first : first + BATCH])
        for name in families
        for first in range(0, len(shares[name]), BATCH)
    ]
    counts: Counter[str] = Counter()
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for family, job in [(batch[0], pool.submit(audit, *batch)) for batch in batches]:
            seen, wrong = job.result()
            counts.update(seen, wrong=len(wrong))
            for seed, complaint in wrong.items():
                print(f"{family}, seed {seed}: {complaint}", flush=True)
    for name, count in sorted(counts.items()):
        print(f"{count:>9,} {name}")
    sys.exit(counts["wrong"] > 0)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100_000, sys.argv[2:] or list(FAMILIES))
