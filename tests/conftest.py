import gc
import os

# Tests already run one to a core, and idle BLAS threads would spin on the others.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# A worker keeps hundreds of modules, and every full collection goes through them all.
gc.set_threshold(20_000, 20, 20)
