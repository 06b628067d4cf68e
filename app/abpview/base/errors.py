"""The errors that abpview raises on purpose. Their messages are written for the user."""


class AbpviewError(Exception):
    """Something the user can understand and usually mend; the message names the cause."""


class RecordError(AbpviewError):
    """A record, or a table that belongs to it, cannot be read."""


class ModelError(AbpviewError):
    """A model is missing, damaged or incompatible."""


class ImputationError(AbpviewError):
    """A record lacks something that the method needs."""


class StoreError(AbpviewError):
    """The user's labels, notes or settings cannot be read or written."""


class TrainingError(AbpviewError):
    """Training cannot start or did not finish."""
