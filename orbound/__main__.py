import sys

from orbound.cli import main

sys.exit(main())
