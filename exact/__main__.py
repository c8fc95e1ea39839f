"""`python -m exact` is the `kstage` command."""

from exact.cli.app import main

if __name__ == "__main__":
    main()
