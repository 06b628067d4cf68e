"""What the user should know about the open record, and what to do about it."""

from abpview.gui.chrome.banner import Banner
from abpview.gui.commands.actions import Actions
from abpview.gui.state.review import ReviewState


class Notices(Banner):
    """Once dismissed, it comes back only with other news."""

    def __init__(self, state: ReviewState, commands: Actions) -> None:
        super().__init__("notice")
        self._state, self._commands = state, commands
        self._said = ""
        state.document.opened.connect(self._opened)
        state.results.restarted.connect(self._refresh)
        state.results.completed.connect(self._refresh)

    def _opened(self) -> None:
        self._said = ""
        self.say("")

    def _refresh(self) -> None:
        record, results = self._state.document.record, self._state.results
        analysis = results.analysis
        if record is None or not (analysis or results.problem):
            return
        notices, remedy = [results.problem, results.left_out, *record.notices], None
        if results.problem:
            remedy = self._commands["resume"]
        if analysis:
            notices += analysis.fallbacks
            no_readings = not (record.cuffs or analysis.derived) or (results.complete and not results.cuffs)
            if record.ppg is None:
                notices.insert(0, "No PPG was found, so no pressure can be estimated.")
                remedy = self._commands["channels"]
            elif no_readings:
                line = "no usable arterial pulse" if record.abp else "no arterial line"
                notices.insert(
                    0, f"A cuff reading is needed: this record has none, and {line} to derive one from."
                )
                remedy = self._commands["cuffs"]
        if (text := " ".join(filter(None, notices))) != self._said:
            self._said = text
            self.say(text, remedy)
