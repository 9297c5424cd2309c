"""Class 1: local searches from random points."""

import math

import numpy as np

from solvers.search.sample import MAX_ROUNDS, kept_share, lowest
from solvers.search.survey import Survey


def single_start(survey: Survey) -> None:
    places = survey.uniform_sample()
    survey.descend(places[np.argmin(survey.merits(places))])


def multistart(survey: Survey) -> None:
    for place in survey.uniform_sample():
        survey.descend(place)


def record_starts(survey: Survey) -> None:
    """From each point that is lower than all drawn before it."""
    places, record = survey.uniform_sample(), math.inf
    for place, merit in zip(places, survey.merits(places), strict=True):
        if merit < record:
            record = merit
            survey.descend(place)


def bayesian_multistart(survey: Survey) -> None:
    """From the lowest points of each sample, until no further minimum is to be expected."""
    share = kept_share(survey, 0.1)
    for _ in range(MAX_ROUNDS):
        places = survey.uniform_sample()
        for place in places[lowest(survey.merits(places), share)]:
            survey.descend(place)
        if survey.is_complete(survey.n_descents):
            return
