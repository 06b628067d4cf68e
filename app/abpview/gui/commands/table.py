"""One table of commands, which feeds the menus, the shortcuts and the `?` sheet."""

from dataclasses import dataclass
from typing import Literal

Needs = Literal["nothing", "record", "review"]
"""A command that needs "review" gives its keys up while another view is showing."""


@dataclass(frozen=True)
class Command:
    key: str
    text: str
    shortcuts: tuple[str, ...] = ()
    needs: Needs = "review"
    checkable: bool = False

    @property
    def plain_text(self) -> str:
        return self.text.replace("&", "").rstrip("…")


@dataclass(frozen=True)
class Submenu:
    """Filled by its owner when it is about to show."""

    key: str
    text: str
    needs: Needs = "review"


MENUS: dict[str, tuple[Command | Submenu | None, ...]] = {
    "&File": (
        Command("open", "&Open record…", ("Ctrl+O",), "nothing"),
        Command("open_folder", "Open &folder…", ("Ctrl+Shift+O",), "nothing"),
        Command("physionet", "Open from &PhysioNet…", (), "nothing"),
        Command("demo", "Open the &simulated patient", ("Ctrl+D",), "nothing"),
        Submenu("recent", "Open &recent", "nothing"),
        None,
        Command("previous_record", "Pre&vious record", ("Ctrl+PgUp",), "nothing"),
        Command("next_record", "&Next record", ("Ctrl+PgDown",), "nothing"),
        Command("reviewed", "&Mark as reviewed, or unmark", ("Ctrl+R",)),
        None,
        Command("channels", "C&hannels…", (), "record"),
        Command("cuffs", "&Cuff readings…", ("Ctrl+K",), "record"),
        Command("drugs", "Dr&ug table…", (), "record"),
        None,
        Command("report", "Report as P&DF…", ("Ctrl+P",), "record"),
        Command("export_selection", "&Export the selection…", ("Ctrl+E",), "record"),
        Command("export_beats", "Export &beats…", (), "record"),
        Command("export_events", "Export even&ts…", (), "record"),
        Submenu("export_plot", "Export p&lot", "nothing"),
        None,
        Command("quit", "&Quit", ("Ctrl+Q",), "nothing"),
    ),
    "&Go": (
        Command("play", "&Play or pause", ("Space",)),
        Command("slower", "&Slower", (",",)),
        Command("faster", "&Faster", (".",)),
        None,
        Command("back", "&Back a little", ("Left",)),
        Command("forward", "F&orward a little", ("Right",)),
        Command("nudge_back", "Playhead a step left", ("Shift+Left",)),
        Command("nudge_forward", "Playhead a step right", ("Shift+Right",)),
        Command("page_back", "Back a sc&reen", ("PgUp",)),
        Command("page_forward", "Forward a s&creen", ("PgDown",)),
        Command("start", "To the st&art", ("Home",)),
        Command("end", "To the en&d", ("End",)),
        Command("go_to", "To a &time", ("G", "Ctrl+G")),
        None,
        Command("previous_event", "Pre&vious event", ("Shift+E",)),
        Command("next_event", "Next &event", ("E",)),
        Command("next_signal", "Next si&gnal, after a gap", ("J",)),
        Command("worst_beat", "Beat of &largest disagreement", ("W",)),
    ),
    "&View": (
        Command("show_review", "&Review", ("Ctrl+1",), "nothing"),
        Command("show_label", "&Label PPG", ("Ctrl+2",), "nothing"),
        Command("show_cohort", "C&ohort", ("Ctrl+3",), "nothing"),
        None,
        Command("zoom_in", "Zoom &in", ("+", "=")),
        Command("zoom_out", "Zoom o&ut", ("-",)),
        Command("zoom_reset", "Zoom to &beats", ("0",)),
        Command("zoom_whole", "Zoom to the &whole record", ("Z",)),
        None,
        Submenu("traces", "&Traces"),
        Submenu("other_channels", "Other c&hannels"),
        Submenu("gain", "&Gain"),
        Command("clock_time", "&Clock time", ("T",), checkable=True),
        None,
        Command("sidebar", "&Sidebar", ("F9",), checkable=True),
        Command("agreement", "&Agreement", ("F10",), checkable=True),
        Command("light", "Light th&eme", ("Ctrl+T",), "nothing", checkable=True),
    ),
    "M&easure": (
        Command("calipers", "&Calipers", ("C",), checkable=True),
        Command("beat_markers", "&Beat markers", ("B",), checkable=True),
        Command("ecg_paper", "ECG &paper, 25 mm/s", ("P",), checkable=True),
        None,
        Command("mark_start", "Selection or calipers &from here", ("[",)),
        Command("mark_end", "Selection or calipers &to here", ("]",)),
        Command("clear", "C&lear the selection and calipers", ("Esc",)),
        None,
        Command("note", "Add a &note", ("N",)),
        Command("search_notes", "&Search notes", ("Ctrl+F",)),
        Command("strip", "Add the &view to the report", ("R",)),
        None,
        Command("undo", "&Undo", ("Ctrl+Z",)),
        Command("redo", "&Redo", ("Ctrl+Shift+Z", "Ctrl+Y")),
    ),
    "&Methods": (
        Command("hindsight", "&Hindsight: use later readings too", ("A",), checkable=True),
        Submenu("methods", "&Compare", "nothing"),
        Submenu("lead", "&Lead with", "nothing"),
        None,
        Command("resume", "&Resume the analysis", ("F5",), "record"),
        Command("stop", "&Stop background work", ("Shift+F5",), "nothing"),
        None,
        Command("models", "&Models…", (), "nothing"),
        Command("fine_tune", "&Fine-tune to a site…", (), "nothing"),
        Command("this_patient", "&Train the LSTM on this patient…", (), "record"),
        Command("evaluate", "&Evaluate a folder…", (), "nothing"),
    ),
    "&Quality": (
        Command("label_valid", "Label this window &valid", ("V",)),
        Command("label_invalid", "Label this window &invalid", ("I",)),
        Command("label_unsure", "Label this window &unsure", ("U",)),
        Command("label_here", "Show this window in &Label PPG", ("L",)),
        None,
        Command("reject_line", "Re&ject the selected arterial line", ("X",)),
        Command("accept_line", "&Accept the selected arterial line", ("Shift+X",)),
        Command("reset_line", "Leave the selected line to the rule&s"),
        None,
        Command("threshold", "&Threshold…", (), "record"),
        Command("raters", "&Raters…", (), "nothing"),
        Command("train_quality", "Train the quality &model", (), "nothing"),
    ),
    "&Demonstrate": (
        Command("hide_line", "&Hide or reveal the arterial line", ("H",), checkable=True),
        Command("fail_line", "&Fail the line from here", ("Shift+H",)),
        None,
        Submenu("cuff_source", "&Cuff readings"),
        Submenu("cuff_interval", "&Derive a reading every"),
        None,
        Command("monitor", "Full-screen &monitor", ("F11",), checkable=True),
    ),
    "&Help": (
        Command("shortcuts", "&Keys and mouse", ("?", "F1"), "nothing"),
        Command("about", "&About abpview", (), "nothing"),
    ),
}
