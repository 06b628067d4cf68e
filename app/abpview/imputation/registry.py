"""Every method, in the order in which menus and tables list them."""

from abpview.base.errors import ImputationError
from abpview.imputation.method import MethodInfo
from abpview.imputation.methods import (
    conv_lstm,
    cuff_hold,
    cuff_line,
    lstm,
    ppg_scaling,
    ptt_rbm,
    ptt_regression,
    vnet,
    vnet_drugs,
    vnet_hindsight,
    vnet_paper,
)

_MODULES = (
    vnet,
    vnet_hindsight,
    ppg_scaling,
    cuff_hold,
    cuff_line,
    vnet_paper,
    lstm,
    ptt_regression,
    ptt_rbm,
    conv_lstm,
    vnet_drugs,
)

METHODS: dict[str, MethodInfo] = {module.METHOD.name: module.METHOD for module in _MODULES}
DEFAULT_METHOD = "vnet"
METHOD_WITHOUT_ECG = "ppg-scaling"


def method_named(name: str) -> MethodInfo:
    if name not in METHODS:
        raise ImputationError(f"There is no method '{name}'. The methods are: {', '.join(METHODS)}.")
    return METHODS[name]
