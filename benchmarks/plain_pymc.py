"""The baseline: a second-order model as one would write it in PyMC, under `pm.sample` defaults.

Run as a program on a file of excesses and directions, and with a number of draws, it prints its
effective samples per second of sampling. It has stormpeak's default priors, and imports
nothing from stormpeak.
"""

import sys

import arviz as az
import numpy as np
import pymc as pm

if __name__ == "__main__":
    excess, angle = np.load(sys.argv[1])
    waves = [f(k * np.radians(angle)) for k in (1, 2) for f in (np.cos, np.sin)]
    rows, orders = np.column_stack([np.ones(excess.size), *waves]), np.array([1, 1, 2, 2])
    with pm.Model():
        shape = rows @ pm.Normal("shape", 0, np.append(0.25, 0.15 / orders))
        centre = np.append(np.log(excess.mean()), 0 * orders)
        log_scale = rows @ pm.Normal("log_scale", centre, np.append(1, 0.4 / orders))
        room = 1 + shape * excess * pm.math.exp(-log_scale)
        density = -log_scale - (1 + 1 / shape) * pm.math.log(room)
        pm.Potential("peaks", pm.math.switch(room > 0, density, -np.inf))
        # The density is 0 / 0 at the prior mean, where sampling would start.
        start = {"shape": np.array([0.05, 0, 0, 0, 0])}
        draws = int(sys.argv[2])
        trace = pm.sample(draws, tune=draws, random_seed=0, initvals=start, progressbar=False)
    least = min(
        float(az.ess(trace, var_names=[name])[name].min()) for name in ("shape", "log_scale")
    )
    print(least / trace.posterior.attrs["sampling_time"])
