"""The analyst's own conditions, applied to recordings, telemetry and live trains."""
