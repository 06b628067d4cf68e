"""A model's card: what it expects, how it was made and how well it did."""

import json
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any, get_origin

from abpview.base.errors import ModelError

FORMAT_VERSION = 1
_MAX_BYTES = 1_000_000


@dataclass(frozen=True)
class Card:
    name: str
    kind: str
    """`quality`, or the name of the imputation method that runs it."""
    inputs: dict[str, list[str]]
    """For each input of the graph, its channels in order. The code that feeds it checks these."""
    scaling: str = ""
    """In words, how the inputs and outputs are scaled."""
    parameters: dict[str, Any] = field(default_factory=dict)
    """Numbers that inference needs, such as a threshold."""
    training: dict[str, Any] = field(default_factory=dict)
    """`data`, `command`, `seed`, and whatever else reproduces it."""
    figures: dict[str, Any] = field(default_factory=dict)
    """What was measured on patients held out."""
    departures: list[str] = field(default_factory=list)
    """Where it differs from its paper."""
    sha256: str = ""
    """Of the ONNX file; filled in when the model is saved."""

    def to_json(self) -> str:
        """The card as it is stored."""
        content = {"format_version": FORMAT_VERSION, **asdict(self)}
        return json.dumps(content, indent=1, ensure_ascii=False, default=float) + "\n"


def read_card(path: Path) -> Card:
    """The card at `path`, or a `ModelError` that says what is wrong with it."""
    try:
        with path.open("rb") as file:
            content = json.loads(file.read(_MAX_BYTES))
    except FileNotFoundError:
        raise ModelError(f"The model's card is missing: {path} must lie beside its ONNX file.") from None
    except OSError as error:
        raise ModelError(f"Cannot read the model card {path}: {error.strerror}.") from error
    except (ValueError, RecursionError) as error:
        raise ModelError(f"The model card {path} is damaged: it is not valid JSON.") from error
    version = content.get("format_version") if isinstance(content, dict) else None
    if not isinstance(version, int):
        raise ModelError(f"{path} is not a model card: it has no format version.")
    if version > FORMAT_VERSION:
        raise ModelError(
            f"The model card {path} has format version {version}, and this abpview reads up to "
            f"{FORMAT_VERSION}. Use a newer abpview."
        )
    for entry in fields(Card):
        expected: Any = get_origin(entry.type) or entry.type
        if not isinstance(content.get(entry.name), expected):
            raise ModelError(f"The model card {path} is damaged: '{entry.name}' is missing or malformed.")
    return Card(**{entry.name: content[entry.name] for entry in fields(Card)})


def source_name(path: Path) -> str:
    """How a card names training data: by its last two names, not by where it lay."""
    return "/".join(path.resolve().parts[1:][-2:])
