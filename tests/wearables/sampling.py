"""Turns a modelled movement into a sensor's readings."""

from controller.wearables.readings import Reading


def sampled(channel, values, duration_s, rate_hz):
    for count in range(round(duration_s * rate_hz)):
        yield Reading(channel, count / rate_hz, values(count / rate_hz))
