"""``python -m riskbounds`` is the command ``riskbounds``."""

import sys

from riskbounds.cli import main

if __name__ == "__main__":
    sys.exit(main())
