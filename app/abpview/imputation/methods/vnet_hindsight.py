"""The default method for an archived record, told the readings that follow a beat as well."""

from dataclasses import replace

from abpview.imputation.levels.first_release import is_first_release
from abpview.imputation.methods import vnet

METHOD = replace(
    vnet.METHOD,
    name="vnet-hindsight",
    title="V-Net in hindsight",
    summary="The V-Net, fitted to later cuff readings too. It describes the past, and can warn of nothing.",
    hindsight=True,
    model_has_hindsight=lambda card: not is_first_release(card),
    shares_model_of=vnet.METHOD.name,
)
