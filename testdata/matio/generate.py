"""Writes the files in this folder with NumPy, SciPy and pandas.

Run it here. The tests of mat/matio expect every file to hold X, or S if its
name starts with "symmetric".
"""
import numpy as np
import pandas as pd
from scipy import io, sparse

X = np.array([[1, 0, 2, 0], [0, 0, 3, 40], [5, 6, 0, 0]])
S = np.array([[1, 2, 0], [2, 0, 3], [0, 3, 4]])

for name, dtype in dict(f2="<f2", f4="<f4", f8_big=">f8", i1="i1", i2_big=">i2", i8="<i8", u4="<u4").items():
    np.save(f"{name}.npy", X.astype(dtype))
np.save("fortran.npy", np.asfortranarray(X, dtype=float))
with open("version2.npy", "wb") as f:
    np.lib.format.write_array(f, X, version=(2, 0))
np.save("f8.npy", X.astype(float))

np.savez_compressed("dense.npz", X)
sparse.save_npz("csr.npz", sparse.csr_matrix(X))
sparse.save_npz("csc.npz", sparse.csc_array(X.astype(np.float32)), compressed=False)
sparse.save_npz("coo.npz", sparse.coo_array(X))

io.mmwrite("array.mtx", X.astype(float))
io.mmwrite("coordinate.mtx", sparse.coo_matrix(X))
io.mmwrite("symmetric_array.mtx", S, symmetry="symmetric")
io.mmwrite("symmetric_coordinate.mtx", sparse.coo_matrix(S), symmetry="symmetric")

np.savetxt("savetxt.txt", X, header="a b c d")
pd.DataFrame(X).to_csv("pandas.csv")
pd.DataFrame(X * 1.0, columns=list("abcd")).to_csv("pandas_utf16.csv", sep=";", decimal=",", encoding="utf-16")
pd.DataFrame(X).to_excel("openpyxl.xlsx", engine="openpyxl")
pd.DataFrame(X, columns=list("abcd")).to_excel("xlsxwriter.xlsx", engine="xlsxwriter", index=False, startrow=2, startcol=1)
