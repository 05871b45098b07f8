"""Finds the loudest template of a bank of any size: python loudest_template.py BANK"""

import sys

import numpy as np

import emribank

with emribank.open(sys.argv[1]) as bank:
    snr = np.concatenate([emribank.snr(bank.templates(rows)) for rows in bank.chunks()])
    row = int(np.nanargmax(snr))
    print(f"row {row} has SNR {snr[row]:.1f} at 1 Gpc: {bank.templates(row)}")
