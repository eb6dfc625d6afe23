"""Time scikit-learn and OpenBLAS for the Go program beside this file.

Usage: peer.py blas | gemm M N K | nmf FOLDER ITERATIONS
Each command prints one JSON object.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np
import scipy.io
import sklearn
import threadpoolctl
from sklearn.decomposition import NMF


def blas() -> dict[str, object]:
    """Describe the BLAS that NumPy has loaded."""
    pool = next(p for p in threadpoolctl.threadpool_info()
                if p["user_api"] == "blas")
    return {"sklearn": sklearn.__version__,
            "library": f"{pool['internal_api']} {pool['version']}",
            "architecture": pool.get("architecture", ""),
            "threads": pool["num_threads"]}


def gemm(m: int, n: int, k: int) -> dict[str, object]:
    """Return the median time of an m×k by k×n product, over half a second."""
    rng = np.random.default_rng(1)
    a, b, c = rng.random((m, k)), rng.random((k, n)), np.zeros((m, n))
    times: list[float] = []
    deadline = time.perf_counter() + 0.5
    while (began := time.perf_counter()) < deadline:
        np.matmul(a, b, out=c)
        times.append(time.perf_counter() - began)
    return {"seconds": float(np.median(times))}


def nmf(folder: Path, iterations: int) -> dict[str, object]:
    """Run multiplicative updates on X.mtx, from W.mtx and H.mtx."""
    x, w, h = (scipy.io.mmread(str(folder / f"{name}.mtx")) for name in "XWH")
    x = np.ascontiguousarray(x) if isinstance(x, np.ndarray) else x.tocsr()
    w, h = np.ascontiguousarray(w), np.ascontiguousarray(h)
    model = NMF(n_components=len(h), init="custom", solver="mu",
                beta_loss="kullback-leibler", tol=0, max_iter=iterations)
    began = time.perf_counter()
    model.fit_transform(x, W=w, H=h)
    return {"seconds": time.perf_counter() - began,
            "divergence": model.reconstruction_err_ ** 2 / 2}


def run(args: list[str]) -> dict[str, object]:
    """Dispatch a command line."""
    if args == ["blas"]:
        return blas()
    if len(args) == 4 and args[0] == "gemm":
        return gemm(int(args[1]), int(args[2]), int(args[3]))
    if len(args) == 3 and args[0] == "nmf":
        return nmf(Path(args[1]), int(args[2]))
    raise SystemExit(__doc__)


if __name__ == "__main__":
    print(json.dumps(run(sys.argv[1:])))
