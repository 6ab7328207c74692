"""The kinds of rider, facility and vehicle, with the planning figures for each."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

STREET = "street"  # the kind of a pick-up point that is no facility
SCHOOL = "school"
HOSPITAL = "hospital"
CARE_HOME = "nursing_home"
# People live in these, so a census counts them there, and they leave no household to drive.
RESIDENTIAL = frozenset((CARE_HOME, "prison", "dormitory"))
_SYNONYMS = {
    **dict.fromkeys(("care_home", "assisted_living", "group_home", "retirement_home", "hospice"), CARE_HOME),
    **dict.fromkeys(("kindergarten", "childcare", "day_care", "daycare", "preschool", "nursery"), SCHOOL),
    "jail": "prison",
}

# What a rider needs. Each is also the number of the plainest vehicle that can carry them.
WALKING, WHEELCHAIR, BEDRIDDEN = NEEDS = range(3)
NEED_WORDS = ("who walk", "in wheelchairs", "who are bedridden")
LOAD_MIN = np.array([1.0, 5.0, 30.0])  # for each person, by need (KLD, Berkeley 2025)
READY_MIN = 90.0  # from the order until a vehicle can set out (KLD, Columbia station 2012)
CARS_PER_BUS = 2  # in traffic (the same)
# These are planning guesses.
SCHOOL_LOAD_MIN = 15.0  # for each bus
UNLOAD_MIN = 5.0


class VehicleKind(NamedTuple):
    """The seats are planning guesses, for a fleet that gives none."""

    name: str
    plural: str
    seats: int
    pupil_seats: int


VEHICLES = (
    VehicleKind("bus", "buses", 30, 50),
    VehicleKind("van", "vans", 4, 4),
    VehicleKind("ambulance", "ambulances", 2, 2),
)


def facility_kind(text: str) -> str:
    """The kind that some words stand for, such as 'Care home'. One that is not known stays as it is."""
    word = "_".join(text.lower().replace("-", " ").split())
    if word in ("", STREET):
        return "facility"
    return SCHOOL if word.endswith("_school") else _SYNONYMS.get(word, word)
