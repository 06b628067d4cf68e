"""What the card of a `vnet` model says in words."""

SCALING = (
    "`wave`: the PPG with every beat rescaled from 0 at its foot to 1 at its peak. `beat`: the features of a "
    "beat, or of the beats at a reading, less their values at the latest reading, times `gain`, through "
    "arcsinh. The outputs are a residual on the unit beat with its log spread, and for each member and "
    "pressure the mean, noise and features of a Gaussian process that is fitted to the readings."
)
DEPARTURES = [
    "The V-Net draws only each beat's contour, as a residual on a PPG normalised per beat. It works at "
    "50 Hz, is much narrower than the paper's, and does not see the ECG.",
    "Pressures come from four perceptrons, on how each beat's features differ from those at the last "
    "reading, and from a Gaussian process that fits their errors at up to 12 readings. The ECG is optional.",
    "The change since the reading counts for less where the PPG is poor, where the perceptrons disagree, "
    "and where the pulse is unlike those of training.",
    "Each beat is drawn up to 40 ms off its PPG pulse, toward where its R peak puts it.",
    "The losses are Huber's on the contour, and absolute error and likelihood on the pressures, with AdamW, "
    "a cosine schedule and averaged weights.",
    "Readings are derived at random times and intervals, and signals are augmented with other monitors' "
    "filters, gain steps, delays, lost leads and cuff error.",
    "Windows are not excluded for a wide pulse pressure or for being far from the cuff reading.",
    "It predicts its own error. Factors set on the validation patients make that a 90% band, and a chance "
    "of hypotension.",
]
