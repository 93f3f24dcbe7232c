import gc

import pytest

from footplate.loading import for_good


def test_what_was_loaded_is_never_swept_and_the_collector_works_on():
    try:
        with for_good():
            loaded = [[]]
            assert not gc.isenabled()
        assert gc.isenabled()
        assert not any(each is loaded for each in gc.get_objects())
    finally:
        gc.unfreeze()


def test_a_failed_start_leaves_the_collector_on():
    with pytest.raises(KeyError), for_good():
        raise KeyError
    assert gc.isenabled()
