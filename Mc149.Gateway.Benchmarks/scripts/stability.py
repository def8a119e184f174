#!/usr/bin/env python3
"""The peer of mc149 stability: the same four statistics at the same taus, by allantools."""
import sys

import allantools
import numpy

phase = numpy.loadtxt(sys.argv[1])
taus = [2**power for power in range(40) if 3 * 2**power <= len(phase)]
statistics = [allantools.oadev, allantools.mdev, allantools.tdev, allantools.mtie]
columns = [statistic(phase, rate=1, data_type="phase", taus=taus)[1] for statistic in statistics]
for row in zip(taus, *columns):
    print(*row, sep=",")
