"""Which drug a name stands for. A wrong vasopressor is worse than a name shown as it was written."""

import re
from difflib import get_close_matches

from abpview.records.events import VASOPRESSOR_UNITS
from abpview.records.tables.text import words

_FULL_NAMES = {
    "norepinephrine": "norepinephrin norepinefrina noradrenaline noradrenalin noradrenalina levophed "
    "arterenol levarterenol sinora",
    "phenylephrine": "phenylephrin fenilefrina neosynephrine biorphen vazculep",
    "epinephrine": "epinephrin epinefrina adrenaline adrenalin adrenalina suprarenin",
    "vasopressin": "vasopressine vasopresina argipressin pitressin vasostrict empressin",
    "dopamine": "dopamin dopamina intropin",
    "dobutamine": "dobutamin dobutamina dobutrex",
    "milrinone": "primacor corotrop",
    "nitroglycerin": "nitroglycerine glyceryltrinitrate",
    "nitroprusside": "nipride nitropress",
    "nicardipine": "cardene",
    "propofol": "diprivan disoprivan",
    "remifentanil": "ultiva",
    "dexmedetomidine": "precedex dexdor",
}
_SHORT_NAMES = {
    "norepinephrine": "norepi norad noradr nor nad nepi ne levo",
    "phenylephrine": "neo phenyl phen",
    "epinephrine": "epi adr",
    "vasopressin": "vaso avp",
    "dopamine": "dopa",
    "nitroglycerin": "ntg gtn",
}
_FULL = {name: drug for drug, others in _FULL_NAMES.items() for name in (drug, *others.split())}
_SHORT = {name: drug for drug, others in _SHORT_NAMES.items() for name in others.split()}
_PACKAGING = re.compile(
    r"\d*(?:mc?g|ug|μg|ml|cc|units?|i?u|x)?|iv|infusion|inf|drip|gtt|pump|syringe|perfusor|bolus|push|inj"
    r"|injection|solution|bag|premix|hcl|hydrochloride|(?:bi)?tartrate|acid|base|arginine|in|ns|saline|nacl"
    r"|sodium|chloride|d5w?|dextrose|glucose|single|double|quad|strength|conc|central|peripheral|rate"
    r"|kg|min|h|hr|of|l|low|high|dose"
)
_ENDING = re.compile(r"(?<=in)e?(?:um|(?:bi)?tartra+te?|hydrochloride?)$")
_NOT_INTO_A_VEIN = re.compile(
    r"neb\w*|inhal\w*|racemic|nasal|spray|topical|oral|eye|drops|ophthalmic|epidural|intrathecal|local"
    r"|im|sc|subcut\w*|irrigation|\w+cain[ea]?|fentanyl|antagonist|agonist|blocker|free|level"
)
_FLUID = re.compile(
    r"fluids?|saline|ns|nacl|lr|rl|ringer\w*|hartmann\w*|plasma\w*|crystalloids?|colloids?|albumin|dextrose"
    r"|glucose|d5\w*|gel[ao]\w+|voluven|hetastarch|blood|p?rbcs?|cells|ffp|platelets|sterofundin"
)
_ALIKE = 0.85
"""How close a word must be to a known name to be pointed out. It is never taken for it."""


def usual_name(name: str) -> str:
    """The generic name, if `name` is that of a known drug and nothing else; else `name` in lower case."""
    parts = _telling_words(name)
    named = {_FULL.get(part) or _SHORT.get(part) for part in parts}
    if len(named) == 1 and (drug := named.pop()):
        return drug
    # After a full name may come a maker or a ward's own words, but not another drug or another route.
    drug = _FULL.get(parts[0]) if parts else None
    if drug and not any(_NOT_INTO_A_VEIN.fullmatch(part) or _FULL.get(part, drug) != drug for part in parts):
        return drug
    return " ".join(name.lower().split())


def resembled_vasopressor(name: str) -> str | None:
    """The vasopressor that a name mentions or misspells but is not taken for, as with `Epi fentanyl`."""
    if is_known(name):
        return None
    parts = _telling_words(name)
    mentioned = ["norepinephrine"] if parts == ["na"] else [_SHORT.get(part) for part in parts]
    mentioned += [_FULL[close] for part in parts for close in get_close_matches(part, _FULL, 1, _ALIKE)]
    return next((drug for drug in mentioned if drug in VASOPRESSOR_UNITS), None)


def drug_key(name: str) -> str:
    """The same for rows of one drug, such as `Midazolam` and `midazolam infusion`, known or not."""
    usual = usual_name(name)
    return usual if usual in _FULL or is_fluid(name) else " ".join(_telling_words(name)) or usual


def is_known(name: str) -> bool:
    return usual_name(name) in _FULL


def is_fluid(name: str) -> bool:
    return not is_known(name) and any(_FLUID.fullmatch(part) for part in words(name[:200]))


def _telling_words(name: str) -> list[str]:
    """Without strengths, salts and diluents, and with `Nor-adrenaline` as one word."""
    parts = [_ENDING.sub("e", part) for part in words(name[:200]) if not _PACKAGING.fullmatch(part)]
    joined = "".join(parts[:2])
    return [joined, *parts[2:]] if joined in _FULL or joined in _SHORT else parts
