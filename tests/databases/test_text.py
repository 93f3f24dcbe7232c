import pytest

from databases.errors import InputError
from databases.text import read_text


def test_a_central_european_name_is_refused_rather_than_misread(tmp_path):
    (tmp_path / "a.toml").write_bytes('name = "Sumiła"'.encode("cp1250"))
    with pytest.raises(InputError, match="UTF-8"):
        read_text(tmp_path / "a.toml")
