"""Where the standalone app begins."""

import os
import sys
from pathlib import Path

from abpview.cli.main import main

# A windowed build has no streams, and progress bars and TensorFlow's logging fail without them.
sys.stdout = sys.stdout or Path(os.devnull).open("w")  # noqa: SIM115
sys.stderr = sys.stderr or Path(os.devnull).open("w")  # noqa: SIM115
main()
