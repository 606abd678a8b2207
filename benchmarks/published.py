"""The paper's figures, which the tables show beside ours."""

# The paper's Tables 3 and 4: the mean gap over the days, by bases and branching, for cases 1 to 4.
PAPER_GAPS = {
    (1, "paper-default"): (0.034, 0.010, 0.015, 0.016),
    (1, "paper-slee"): (0.031, 0.010, 0.016, 0.015),
    (3, "paper-default"): (0.053, 0.019, 0.045, 0.055),
    (3, "paper-slee"): (0.051, 0.017, 0.042, 0.046),
}
