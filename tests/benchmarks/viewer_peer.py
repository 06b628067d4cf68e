"""Times mne-qt-browser on one record. `viewer.py` runs it: HEADER plain|precompute|opengl launch|all."""

import statistics

import mne
import wfdb

from tests.benchmarks import viewer_timing as timing


def main(header, setting, extent):
    samples, fields = wfdb.rdsamp(header.removesuffix(".hea"))
    kinds = ["ecg", "bio", "misc"]  # A scale for each, so that a trace fills its lane as in abpview.
    scalings = dict(zip(kinds, 3 * samples[:1250].std(axis=0), strict=True))
    raw = mne.io.RawArray(samples.T, mne.create_info(fields["sig_name"], fields["fs"], kinds), verbose=False)
    del samples
    mne.viz.set_browser_backend("qt", verbose=False)
    browser = raw.plot(
        duration=10,
        scalings=scalings,
        precompute=setting != "plain",
        use_opengl=setting == "opengl",
        overview_mode="hidden",
        splash=False,
        show=False,
        verbose=False,
    )
    browser.resize(*timing.SIZE)
    paints = timing.Paints(browser.mne.view.viewport())
    paints.shown(browser.show)
    figures = {"launch s": timing.since_launch_s()}
    if extent == "launch":
        timing.report(figures)
        return
    timing.wait_until(lambda: setting == "plain" or browser.mne.data_precomputed)
    figures["frame ms"] = statistics.mean(paints.frames(lambda: browser.hscroll(1), 3))

    def show(start_s, span_s):
        browser.mne.plt.setXRange(start_s, start_s + span_s, padding=0)

    for name, span_s in timing.SPANS_S.items():
        figures[f"zoom {name} ms"] = paints.zoom_ms(show, span_s or raw.times[-1], raw.times[-1])
    timing.report(figures)
