"""Figures from elsewhere, which the tables show beside ours."""

# The paper's Tables 3 and 4: the mean gap over the days, by bases and branching, for cases 1 to 4.
PAPER_GAPS = {
    (1, "paper-default"): (0.034, 0.010, 0.015, 0.016),
    (1, "paper-slee"): (0.031, 0.010, 0.016, 0.015),
    (3, "paper-default"): (0.053, 0.019, 0.045, 0.055),
    (3, "paper-slee"): (0.051, 0.017, 0.042, 0.046),
}

# An earlier ruin-and-recreate prototype with a 5-minute step: its total, the loads that it left
# short, and the floor that was computed with it.
PROTOTYPE = {
    "W04": (14_326, 1, 12_357),
    "W01": (22_335, 1, 19_860),
    "W19": (31_188, 1, 28_497),
    "W10": (35_815, 0, 31_456),
    "W05": (37_642, 0, 33_173),
    "W02": (72_395, 2, 63_532),
    "W14": (69_160, 0, 60_933),
    "W17": (82_286, 1, 73_300),
}
