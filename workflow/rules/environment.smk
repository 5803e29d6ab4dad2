# Jobs use this environment's Python and, in a checkout, the library of that checkout.
import os
import sys
from pathlib import Path


def put_first(variable, folder):
    folders = filter(None, [str(folder), os.getenv(variable)])
    os.environ.update({variable: os.pathsep.join(folders)})


PYTHON = Path(sys.executable)
put_first("PATH", PYTHON.parent)
CHECKOUT = Path("src/riskbounds").is_dir()
# This file installs the checkout, so a folder of `riskbounds reproduce` has none.
ENVIRONMENT = "../../environment.yml" if CHECKOUT else None
if CHECKOUT:
    sys.path.insert(0, str(Path("src").resolve()))
    put_first("PYTHONPATH", sys.path[0])
