"""India's 36 meteorological subdivisions, and the other names that IMD has used for them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from robustgamma_core.rainfall.series import Dataset
from robustgamma_core.sources.name_matching import comparable, match_names

# In the order of IMD's "SD NO.", from 1: today's name, then older names and IMD's own misspellings.
# Case, punctuation and "and" make no difference when they are compared.
SPELLINGS: tuple[tuple[str, ...], ...] = (
    ("Andaman & Nicobar Islands", "Andaman & Nicobar", "A & N Islands", "A & N Island", "Bay Islands"),
    ("Arunachal Pradesh",),
    ("Assam & Meghalaya",),
    ("Nagaland, Manipur, Mizoram & Tripura", "Naga Mani Mizo Tripura", "NMMT"),
    ("Sub-Himalayan West Bengal & Sikkim", "Sub-Himalayan W Bengal & Sikkim", "SHWB & Sikkim"),
    ("Gangetic West Bengal", "Gangetic W Bengal"),
    ("Odisha", "Orissa"),
    ("Jharkhand", "Bihar Plateau"),
    ("Bihar", "Bihar Plains"),
    ("East Uttar Pradesh", "East UP"),
    ("West Uttar Pradesh", "West UP", "Plains of West Uttar Pradesh"),
    ("Uttarakhand", "Uttaranchal", "Hills of West Uttar Pradesh"),
    ("Haryana, Chandigarh & Delhi", "Haryana, Delhi & Chandigarh", "Har. Chd & Delhi"),
    ("Punjab",),
    ("Himachal Pradesh",),
    ("Jammu & Kashmir and Ladakh", "Jammu & Kashmir"),
    ("West Rajasthan",),
    ("East Rajasthan",),
    ("West Madhya Pradesh", "West MP"),
    ("East Madhya Pradesh", "East MP"),
    ("Gujarat Region", "Gujarat Region, Dadra & Nagar Haveli", "Gujarat Region, Daman, Dadra & Nagar Haveli"),
    ("Saurashtra & Kutch", "Saurashtra, Kutch & Diu", "Saurashtra & Kachchh"),
    ("Konkan & Goa", "Kokan & Goa"),
    ("Madhya Maharashtra",),
    ("Marathwada", "Maratwada", "Matathwada", "Marathawada"),
    ("Vidarbha",),
    ("Chhattisgarh", "Chattisgarh"),
    (
        "Coastal Andhra Pradesh & Yanam",
        "Coastal Andhra Pradesh",
        "Costal Andhra Pradesh",
        "Coastal AP & Yanam",
    ),
    ("Telangana", "Telengana"),
    ("Rayalaseema", "Rayalseema"),
    (
        "Tamil Nadu, Puducherry & Karaikal",
        "Tamil Nadu",
        "Tamil Nadu & Pondicherry",
        "Tamil Nadu & Puducherry",
    ),
    ("Coastal Karnataka",),
    ("North Interior Karnataka", "N. I. Karnataka"),
    ("South Interior Karnataka", "S. I. Karnataka"),
    ("Kerala & Mahe", "Kerala"),
    ("Lakshadweep",),
)
NAMES = tuple(spellings[0] for spellings in SPELLINGS)
ISLANDS = ("Andaman & Nicobar Islands", "Lakshadweep")
# A table of India's states shares some names, and its Kerala is not "Kerala & Mahe".
_FEWEST_TO_RECOGNISE = 30


def indian_spellings(series: Sequence[str]) -> dict[str, tuple[str, ...]]:
    spellings = dict(zip(NAMES, SPELLINGS, strict=True))
    # "Gujarat" is the whole state, unless the state's other subdivision is listed beside it.
    if {comparable(name) for name in spellings["Saurashtra & Kutch"]} & set(map(comparable, series)):
        spellings["Gujarat Region"] += ("Gujarat",)
    return spellings


def proper_names(names: Sequence[str]) -> Mapping[str, str]:
    """Today's names for a table of the subdivisions, and none for any other data."""
    if not _FEWEST_TO_RECOGNISE <= len(names) <= 2 * len(NAMES):
        return {}
    proper = match_names(names, indian_spellings(names)).placed
    return proper if len(proper) >= _FEWEST_TO_RECOGNISE else {}


def with_proper_names(dataset: Dataset) -> Dataset:
    if all(one.proper_name for one in dataset) or not (proper := proper_names(dataset.names)):
        return dataset
    return replace(dataset, series=tuple(replace(one, proper_name=proper.get(one.name, "")) for one in dataset))
