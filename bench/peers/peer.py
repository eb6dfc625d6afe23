"""Time scikit-learn and OpenBLAS for the Go program beside this file.

Usage: peer.py blas | gemm M N K | nmf FOLDER ITERATIONS
     | minibatch FOLDER RANK PASSES BATCH FORGET
Each command prints one JSON object. Those that time something run it warm, on
the number of threads that suits it best, and count its page faults.
"""

import json
import resource
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import numpy.typing as npt
import scipy.io
import sklearn
import threadpoolctl
from sklearn.decomposition import NMF, MiniBatchNMF

Array = npt.NDArray[np.float64]


def blas() -> dict[str, object]:
    """Describe the BLAS that NumPy has loaded."""
    pool = next(p for p in threadpoolctl.threadpool_info()
                if p["user_api"] == "blas")
    return {"sklearn": sklearn.__version__,
            "library": f"{pool['internal_api']} {pool['version']}",
            "architecture": pool.get("architecture", ""),
            "threads": pool["num_threads"]}


def aligned(values: Array) -> Array:
    """Return a copy that begins on a cache line, as Go's large slices do."""
    room = np.empty(values.size + 8)
    skip = -room.ctypes.data % 64 // 8
    copy = room[skip:skip + values.size].reshape(values.shape)
    copy[...] = values
    return copy


def page_faults() -> int:
    """Return how many this process has taken."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_minflt


def repeat(work: Callable[[], object], seconds: float) -> list[float]:
    """Time calls of work for that long, and at least once."""
    times: list[float] = []
    deadline = time.perf_counter() + seconds
    while (began := time.perf_counter()) < deadline or not times:
        work()
        times.append(time.perf_counter() - began)
    return times


def warm_up(work: Callable[[], object]) -> int:
    """Leave the BLAS on its best thread count for work, and return that."""
    def trial(threads: int) -> float:
        threadpoolctl.threadpool_limits(threads, "blas")
        return min(repeat(work, 0.3))

    most = max(p["num_threads"] for p in threadpoolctl.threadpool_info())
    best: int = min({1, most}, key=trial)
    trial(best)
    return best


def gemm(m: int, n: int, k: int) -> dict[str, object]:
    """Return the median time of an m×k by k×n product, over half a second."""
    rng = np.random.default_rng(1)
    a, b, c = (aligned(rng.random(s)) for s in [(m, k), (k, n), (m, n)])

    def multiply() -> None:
        np.matmul(a, b, out=c)

    threads, faults = warm_up(multiply), page_faults()
    times = repeat(multiply, 0.5)
    return {"faults": (page_faults() - faults) / len(times),
            "seconds": float(np.median(times)), "threads": threads}


def nmf(folder: Path, iterations: int) -> dict[str, object]:
    """Run multiplicative updates on X.mtx, from W.mtx and H.mtx."""
    x, w, h = (scipy.io.mmread(str(folder / f"{name}.mtx")) for name in "XWH")
    x = aligned(x) if isinstance(x, np.ndarray) else x.tocsr()

    def fit(count: int) -> float:
        model = NMF(n_components=len(h), init="custom", solver="mu",
                    beta_loss="kullback-leibler", tol=0, max_iter=count)
        model.fit_transform(x, W=aligned(w), H=aligned(h))
        return float(model.reconstruction_err_) ** 2 / 2

    threads, faults = warm_up(lambda: fit(10)), page_faults()
    began = time.perf_counter()
    divergence = fit(iterations)
    return {"seconds": time.perf_counter() - began,
            "faults": (page_faults() - faults) / iterations,
            "divergence": divergence, "threads": threads}


def minibatch(folder: Path, rank: int, passes: int, batch: int,
              forget: float) -> dict[str, object]:
    """Learn from X.mtx in batches, and save H after each pass.

    A pass of partial_fit weighs old batches as fit would.
    """
    x = scipy.io.mmread(str(folder / "X.mtx")).tocsr()
    batches = [x[i:i + batch] for i in range(0, x.shape[0], batch)]
    model = MiniBatchNMF(rank, init="nndsvda", batch_size=batch,
                         beta_loss="kullback-leibler", random_state=0,
                         forget_factor=forget ** (batch / x.shape[0]),
                         fresh_restarts_max_iter=30, transform_max_iter=30)
    seconds = 0.0
    for k in range(passes):
        began = time.perf_counter()
        for rows in batches:
            model.partial_fit(rows)
        seconds += time.perf_counter() - began
        np.save(folder / f"H{k}.npy", model.components_)
    return {"seconds": seconds}


def run(args: list[str]) -> dict[str, object]:
    """Dispatch a command line."""
    if args == ["blas"]:
        return blas()
    if len(args) == 4 and args[0] == "gemm":
        return gemm(int(args[1]), int(args[2]), int(args[3]))
    if len(args) == 3 and args[0] == "nmf":
        return nmf(Path(args[1]), int(args[2]))
    if len(args) == 6 and args[0] == "minibatch":
        return minibatch(Path(args[1]), int(args[2]), int(args[3]),
                         int(args[4]), float(args[5]))
    raise SystemExit(__doc__)


if __name__ == "__main__":
    print(json.dumps(run(sys.argv[1:])))
