"""The `footplate` command."""

import io
import sys

from databases.errors import InputError
from footplate.cli.app import app


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # names may be outside the terminal's encoding
    try:
        app(prog_name="footplate")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)


if __name__ == "__main__":
    main()
