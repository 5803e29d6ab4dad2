"""Execution of a notebook by papermill, in a kernel of this very environment."""

import os
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jupytext
import nbformat
import papermill
import zmq
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from papermill.exceptions import PapermillExecutionError

from riskbounds.reporting.claims.schema import unknown
from riskbounds.reporting.files import InputError, NotebookError, write_text
from riskbounds.reporting.running._cells import KERNELSPEC, default_parameters

# Threaded BLAS sums in an order that depends on the number of cores, and fights parallel jobs.
_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
# Else the GNU C library gives the memory of each large array back, and must fault it in again.
_KEPT_MEMORY = dict.fromkeys(("MALLOC_TOP_PAD_", "MALLOC_MMAP_THRESHOLD_"), str(2**25))
# The path of a Unix socket may not be much longer than 100 bytes.
_LONGEST_SOCKET_FOLDER = 60
_START_SECONDS = 300
# The kernel's program. Nobody debugs it, and the garbage collector need not walk through all
# that is imported again and again, nor once more at the end. That spares a second of each run.
_KERNEL = (
    "import atexit, gc, runpy, sys; gc.set_threshold(20_000); atexit.register(gc.freeze); "
    "sys.modules['debugpy'] = None; runpy.run_module('ipykernel_launcher', run_name='__main__')"
)


def execute_notebook(source: Path, parameters: Mapping[str, Any], log: Path, cwd: Path) -> None:
    """Run the jupytext script `source` into the notebook `log`, which a failure leaves behind."""
    notebook = jupytext.read(source)
    notebook.metadata = nbformat.from_dict({"kernelspec": KERNELSPEC})
    accepted = default_parameters(notebook)
    for name in parameters:
        if name not in accepted:
            raise InputError(f"{source}, parameters cell: {unknown('parameter', name, accepted)}")

    short = len(os.fsencode(tempfile.gettempdir())) <= _LONGEST_SOCKET_FOLDER
    with tempfile.TemporaryDirectory(dir=None if short or os.name == "nt" else "/tmp") as folder:
        unexecuted = Path(folder, "source.ipynb")
        nbformat.write(notebook, unexecuted)
        try:
            papermill.execute_notebook(
                unexecuted,
                # papermill reads braces in a path as a template.
                str(log.resolve()).replace("{", "{{").replace("}", "}}"),
                parameters=dict(parameters),
                cwd=cwd.resolve(),
                progress_bar=False,
                stderr_file=sys.stderr,
                request_save_on_cell_execute=False,
                start_timeout=_START_SECONDS,
                kernel_manager_class=_kernel_manager(Path(folder), source.resolve().parent),
            )
        except PapermillExecutionError as error:
            raise NotebookError(
                f"{source} raised {error.ename}: {error.evalue}\nOpen {log}"
            ) from None
        except RuntimeError as error:
            raise NotebookError(f"{source} stopped: {error}\nOpen {log}") from None


def _kernel_manager(folder: Path, notebooks: Path) -> type[AsyncKernelManager]:
    """Return a manager whose kernel keeps its sockets and its IPython profile in `folder`.

    As in Jupyter, the kernel can import what lies beside the notebook.
    """
    environment = _KEPT_MEMORY | dict(os.environ) | dict.fromkeys(_THREAD_LIMITS, "1")
    environment |= {"IPYTHONDIR": str(folder), "PYTHONHASHSEED": "0"}
    environment.pop("MPLBACKEND", None)
    # Last on the path, so that a notebook with the name of an installed module hides nothing.
    startup = folder / "profile_default" / "startup" / "path.py"
    write_text(startup, f"__import__('sys').path.append({str(notebooks)!r})\n")

    class Manager(AsyncKernelManager):
        def __init__(self, **keywords: Any) -> None:
            # With no kernel directories, only the kernel of sys.executable can be found.
            keywords["kernel_spec_manager"] = KernelSpecManager(kernel_dirs=[])
            keywords["connection_file"] = str(folder / "kernel.json")
            if sys.platform != "win32" and zmq.has("ipc"):
                # Parallel kernels race for TCP ports, but not for sockets of their own.
                keywords |= {"transport": "ipc", "ip": str(folder / "ipc")}
            super().__init__(**keywords)

        def format_kernel_cmd(self, extra_arguments: list[str] | None = None) -> list[str]:
            options = ["-f", self.connection_file, "--HistoryManager.enabled=False"]
            return [sys.executable, "-c", _KERNEL, *options, *(extra_arguments or [])]

        async def _async_interrupt_kernel(self) -> None:
            # Before a shutdown, the interrupt can hit the end of the last cell and print an error.
            if not self.shutting_down:
                await super()._async_interrupt_kernel()

        async def start_kernel(self, **keywords: Any) -> None:  # type: ignore[override]
            await super().start_kernel(**keywords | {"env": environment})

    return Manager
