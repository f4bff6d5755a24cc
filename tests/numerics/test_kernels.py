import subprocess
import sys

HOST_PROGRAM = """
import jax
jax.config.update("jax_numpy_rank_promotion", "raise")
jax.config.update("jax_debug_nans", True)
before = dict(jax.config.values)

from lifetest.batches import Batch
from lifetest.estimators.mle import maximise
from lifetest.models import Model
from lifetest.samples import Sample

model = Model("exponential")
estimate = maximise(model, Batch.of(model, Sample([1.0, 2.0, 4.0]))).estimate
assert estimate.dtype == "float64" and abs(estimate.item() - 3 / 7) < 1e-14, estimate
assert {name: jax.config.values[name] for name in before} == before
assert jax.numpy.ones(1).dtype == "float32"
"""


def test_a_fit_is_float64_and_leaves_the_host_settings_alone():
    done = subprocess.run([sys.executable, "-c", HOST_PROGRAM], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
