import sys

from zconvex.cli import main

sys.exit(main())
