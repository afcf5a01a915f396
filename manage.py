#!/usr/bin/env python
"""`kaserisk`, run from a checkout."""

from kaserisk_site.cli import main

if __name__ == "__main__":
    main()
