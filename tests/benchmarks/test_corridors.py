from benchmarks.accuracy.corridors import scores


def test_traffic_on_bengaluru_s_metro_follows_the_true_rides(real_data):
    (survey, _), (_, chain_on_lines), (independent, _), _ = scores().values()
    assert survey >= 0.88 > independent
    assert chain_on_lines >= 0.85
