"""S-N curves from tests with run-outs, and comparisons of test groups."""
