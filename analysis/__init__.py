"""Safety states, risk and reports."""
