"""Every method, in the order in which menus and tables list them."""

from abpview.base.errors import ImputationError
from abpview.imputation.method import MethodInfo
from abpview.imputation.methods import cuff_hold, ppg_scaling

_MODULES = (ppg_scaling, cuff_hold)

METHODS: dict[str, MethodInfo] = {module.METHOD.name: module.METHOD for module in _MODULES}
DEFAULT_METHOD = "ppg-scaling"
METHOD_WITHOUT_ECG = "ppg-scaling"


def method_named(name: str) -> MethodInfo:
    if name not in METHODS:
        raise ImputationError(f"There is no method '{name}'. The methods are: {', '.join(METHODS)}.")
    return METHODS[name]
