"""Removes the noise from a picture, and keeps its edges sharp (total variation). The picture is simulated.

    python examples/denoising.py docs/denoising.png

Without a file name it only prints the result.
"""

import sys

import numpy as np

import zconvex as zc

SIDE, SMOOTHING = 128, 45

down, across = np.mgrid[:SIDE, :SIDE] / SIDE
clean = np.full((SIDE, SIDE), 170)
clean[down > 0.75] = 110
clean[(down - 0.22) ** 2 + (across - 0.78) ** 2 < 0.012] = 240
clean[(down > 0.5) & (down < 0.85) & (abs(across - 0.38) < 0.2)] = 215
clean[(down <= 0.5) & (abs(across - 0.38) < down - 0.24)] = 60
clean[(down > 0.64) & (down < 0.85) & (abs(across - 0.33) < 0.05)] = 40
noisy = (clean + np.random.default_rng(0).normal(0, 22, clean.shape)).round().clip(0, 255).astype(int)

model = zc.Model()
grey = model.integer("grey", (SIDE, SIDE), upper=255)
jumps = abs(grey[1:] - grey[:-1]).sum() + abs(grey[:, 1:] - grey[:, :-1]).sum()
model.minimize(((grey - noisy) ** 2).sum() + SMOOTHING * jumps)
result = model.solve()

print(result.status, "-", result.explanation)
for name, picture in ("before", noisy), ("after", result[grey]):
    print(f"The mean error {name} is {abs(picture - clean).mean():.1f} grey levels.")

if len(sys.argv) > 1:
    import matplotlib.pyplot as plt

    figure, panels = plt.subplots(1, 2, figsize=(7, 3.9), layout="constrained")
    for panel, title, picture in zip(panels, ("before", "after"), (noisy, result[grey]), strict=True):
        panel.imshow(picture, cmap="gray", vmin=0, vmax=255, interpolation="nearest")
        panel.set_title(title)
        panel.set_axis_off()
    figure.savefig(sys.argv[1], dpi=100)
