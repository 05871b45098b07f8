"""Maps the SNR of the last year over mass and spin, into snr_map.png."""

import numpy as np
from matplotlib import pyplot

import emribank

m1, q1 = np.meshgrid(np.geomspace(1e5, 1e7, 60), np.linspace(-0.9, 0.9, 37))
templates = emribank.inspiral("seob-teukolsky", m1, 10, q1)
snr = emribank.snr(templates, distance=1)

figure, ax = pyplot.subplots(layout="constrained")
figure.colorbar(ax.contourf(m1, q1, snr), label="SNR of the (2,2) mode at 1 Gpc")
ax.set(xscale="log", xlabel=r"$m_1$ ($M_\odot$)", ylabel="spin $q_1$")
figure.savefig("snr_map.png")
print(f"the SNR peaks at {snr.max():.1f}")
