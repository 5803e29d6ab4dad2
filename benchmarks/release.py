"""The last release, taken from the git history to be timed beside today's code."""

import io
import subprocess
import tarfile
from pathlib import Path

CHECKOUT, RELEASE = Path(__file__).resolve().parents[1], "c3bcb47"


def extract_release(folder, *paths):
    """Put these paths of the release into `folder`, and return whether the history holds it."""
    command = ["git", "-C", str(CHECKOUT), "archive", RELEASE, *paths]
    try:
        archive = subprocess.run(command, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        print(f"\nThe git history does not hold {RELEASE}, so the release is not timed.")
        return False
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return True
