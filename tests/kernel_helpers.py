"""Call from Python what the package calls only from kernels."""

from tps_chi2.core.compiled import kernel


def callable_kernel(subroutine):
    return kernel(subroutine.py_func)
