"""`python -m speedread_worker` is `speedread-worker`."""

import sys

from .main import main

sys.exit(main())
