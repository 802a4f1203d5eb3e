"""`python -m loopwright_app` is the `loopwright` command."""

import sys

from loopwright_app.cli import main

sys.exit(main())
