# SPDX-License-Identifier: GPL-3.0-or-later
"""Compressed sensing against decision feedback, when the channel is known."""

from functools import partial

from .claim import Claim
from .predicted import THESIS
from .sparse_recovery import lead_of_sensing

_LEAD_DB = 0.2  # what we take "slightly" to mean

CLAIM = Claim(
    f"{THESIS}, Fig. 4.5 and 4.6",
    "CS is slightly ahead of DAR and IEC",
    _LEAD_DB,
    "dB",
    partial(lead_of_sensing, claimed_db=_LEAD_DB),
)
