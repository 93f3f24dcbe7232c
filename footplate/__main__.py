"""The `footplate` command."""

import sys

from databases.errors import InputError
from footplate.cli.app import app


def main() -> None:
    try:
        app(prog_name="footplate")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)


if __name__ == "__main__":
    main()
