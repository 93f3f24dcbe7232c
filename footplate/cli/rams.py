"""`footplate rams`: reliability and safety models."""

import typer

app = typer.Typer(help="Solve reliability and safety models.", no_args_is_help=True)
