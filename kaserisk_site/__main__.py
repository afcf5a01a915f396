"""`python -m kaserisk_site` is `kaserisk`."""

from kaserisk_site.cli import main

if __name__ == "__main__":
    main()
