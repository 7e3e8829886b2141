import gc
import weakref

import numpy as np

from cgmviz.ui.cache import ByteCache, bytes_held

MEGABYTE = 1_000_000


def block(megabytes=1):
    return np.zeros(megabytes * MEGABYTE, dtype=np.uint8)


def test_the_value_used_longest_ago_goes_first():
    cache = ByteCache(int(2.5 * MEGABYTE))
    cache.put("a", block())
    cache.put("b", block())
    cache.get("a")
    cache.put("c", block())
    assert [key for key in "abc" if cache.get(key) is not None] == ["a", "c"]


def test_a_value_too_large_to_keep_evicts_nothing():
    cache = ByteCache(2 * MEGABYTE)
    cache.put("small", block())
    cache.put("large", block(3))
    assert cache.get("large") is None and cache.get("small") is not None


def test_arrays_behind_views_and_closures_are_counted_once():
    hidden = block(2)
    held = bytes_held({"view": hidden[:1], "same": hidden[1:2], "closure": lambda: hidden})
    assert 2 * MEGABYTE < held < 2.01 * MEGABYTE


def test_a_dropped_value_that_refers_to_itself_is_freed():
    class Result:
        def __init__(self):
            self.counts, self.itself = np.zeros(1000), self

    cache = ByteCache(12_000)
    gc.disable()
    try:
        cache.put("old", Result())
        old = weakref.ref(cache.get("old"))
        cache.put("new", Result())
        assert old() is None
    finally:
        gc.enable()
