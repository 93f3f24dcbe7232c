from footplate.bench import risk


def test_the_risk_benchmark_solves_what_it_says(monkeypatch):
    monkeypatch.setattr(risk, "DENSE_BITS", 9)
    figures = risk.bench_risk(states=1000, bits=10, large_bits=11)
    assert figures["states"] == 1000
    assert figures["transitions"] >= 10_000
    assert figures["dense_difference"] < 1e-8
    assert figures["dense_method"].startswith("extrapolated")
    assert risk.bench_risk(states=100, bits=10, large_bits=4, full_dense=True)["dense_method"] == "measured"
