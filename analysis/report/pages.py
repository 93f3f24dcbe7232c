"""What every report's page is made with."""

from pathlib import Path

import jinja2


def page_maker(module_file: str) -> jinja2.Environment:
    """With the templates beside that module, and the shared ones."""
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader([Path(file).parent / "templates" for file in (module_file, __file__)]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
