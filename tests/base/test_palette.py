import numpy as np
import pytest

from abpview.base.palette import PALETTES, method_dashes
from abpview.imputation.registry import METHODS


def luminance(colour):
    """As WCAG 2 defines it."""
    rgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    return np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4) @ [0.2126, 0.7152, 0.0722]


@pytest.mark.parametrize("palette", PALETTES.values(), ids=PALETTES)
def test_every_colour_of_text_has_a_contrast_of_4_5(palette):
    names = "text muted accent warning good bad ecg ppg abp cuff drug"
    for colour in (*(getattr(palette, name) for name in names.split()), *map(palette.method, METHODS)):
        dark, light = sorted(map(luminance, (colour, palette.canvas)))
        assert (light + 0.05) / (dark + 0.05) >= 4.5, colour


@pytest.mark.parametrize("palette", PALETTES.values(), ids=PALETTES)
def test_each_method_has_a_colour_and_a_pattern_of_its_own(palette):
    assert len({palette.abp, *map(palette.method, METHODS)}) == len(METHODS) + 1
    assert len(set(map(method_dashes, METHODS))) == len(METHODS)
