# SPDX-License-Identifier: GPL-3.0-or-later
"""Compressed sensing against decision feedback, when the same pilots must give the channel."""

from functools import partial

from .claim import Claim
from .predicted import THESIS
from .sparse_recovery import lead_of_sensing

_LEAD_DB = 1  # what we take "clearly" to mean

CLAIM = Claim(
    f"{THESIS}, Fig. 4.7 to 4.9",
    "CS is clearly ahead when the channel comes from the same symbol's pilots",
    _LEAD_DB,
    "dB",
    partial(lead_of_sensing, claimed_db=_LEAD_DB),
)
