"""PyCBC's match of a bank's first two templates, beside ours: python pycbc_match.py BANK"""

import sys

import numpy as np
from pycbc.filter import match
from pycbc.types import FrequencySeries
from pycbc.waveform import FilterBank

import emribank

with emribank.open(sys.argv[1]) as bank:
    pair = bank.templates([0, 1])

# PyCBC maximises over its samples in time, so the spectrum reaches well past the templates.
delta_f = 1 / (2 * pair.duration.max())
length = 2 ** int(np.ceil(np.log2(4 * pair.f_final.max() / delta_f))) + 1
filters = FilterBank(sys.argv[1], length, delta_f, np.complex128)
psd = FrequencySeries(emribank.psd(delta_f * np.arange(length)), delta_f)

theirs, _ = match(filters[0], filters[1], psd, low_frequency_cutoff=pair.f_lower.min())
print(f"pycbc,emribank\n{theirs:.5f},{emribank.match(pair[0], pair[1]).match:.5f}")
