"""`python -m sdpbench` is the `sdpbench` command."""

import sys

from sdpbench.cli import main

sys.exit(main())
