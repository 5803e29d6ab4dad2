# Jobs use this environment's Python and, in a checkout, the library of that checkout.
import os
import sys
from pathlib import Path


def put_first(variable, folder):
    folders = filter(None, [str(folder), os.getenv(variable)])
    os.environ.update({variable: os.pathsep.join(folders)})


PYTHON = Path(sys.executable)
put_first("PATH", PYTHON.parent)
SOURCE = Path(workflow.basedir, "src").resolve()
CHECKOUT = (SOURCE / "riskbounds").is_dir()
if CHECKOUT:
    sys.path.insert(0, str(SOURCE))
    put_first("PYTHONPATH", sys.path[0])

METHODS = {method.name for method in workflow.deployment_settings.deployment_method}
if "CONDA" in METHODS and workflow.is_main_process:
    logger.warning(
        f"--sdm conda does nothing for the rules of riskbounds: they run with {PYTHON}. "
        "To use conda, start Snakemake in an activated environment that has riskbounds."
    )

# For the rules of earlier versions, which `riskbounds reproduce` keeps if they were edited.
ENVIRONMENT = None
