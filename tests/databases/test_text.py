import pytest

from databases.errors import InputError
from databases.text import read_text


    with pytest.raises(InputError, match="UTF-8"):
        read_text(tmp_path / "a.toml")
