"""Driver aids: preview, predictor and advisor. Only `strip`, `lineside` and `chart` draw."""
