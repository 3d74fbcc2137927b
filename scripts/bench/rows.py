"""A line of the results, and its place in a Markdown table."""

from __future__ import annotations

from dataclasses import dataclass

from bench.measure import Run

COLUMNS = ("work", "ours", "historydag", "target", "met", "Python", "JVM", "historydag's memory", "note")


@dataclass
class Row:
    work: str
    seconds: float
    memory: int
    jvm_memory: int
    target: str = ""
    met: bool | None = None
    peer_seconds: float | None = None
    peer_memory: int | None = None
    agrees: bool | None = None
    note: str = ""

    def cells(self) -> list[str]:
        ratio = (
            self.peer_seconds and f"{_seconds(self.peer_seconds)} ({self.peer_seconds / self.seconds:.1f}×)"
        )
        agreement = {True: "answers agree", False: "ANSWERS DIFFER", None: ""}[self.agrees]
        return [
            self.work,
            _seconds(self.seconds),
            ratio or "",
            self.target,
            {True: "met", False: "MISSED", None: ""}[self.met],
            *(
                f"{size / 1e6:,.0f} MB" if size else ""
                for size in (self.memory, self.jvm_memory, self.peer_memory)
            ),
            "; ".join(filter(None, (agreement, self.note))),
        ]


def alone(work: str, run: Run, step: str = "", under: float | None = None) -> Row:
    """The time of one step, or else of the whole process, perhaps against a limit."""
    row = Row(work, run.result["seconds"][step] if step else run.seconds, run.memory, run.jvm_memory)
    if under:
        row.target, row.met = f"under {under:g} s", row.seconds < under
    return row


def versus(work: str, ours: Run, peer: Run, step: str, times: float = 1) -> Row:
    """One step on both sides, where ours should be so many times faster."""
    row = alone(work, ours, step)
    row.peer_seconds, row.peer_memory = peer.result["seconds"][step], peer.memory
    row.target = f"{times:g}× faster" if times > 1 else "faster"
    row.met = row.peer_seconds > times * row.seconds
    row.agrees = ours.result["answers"] == peer.result["answers"]
    if not row.agrees:
        row.note = next(
            f"{stage} {key}: {value} here, {theirs} there"
            for stage, figures in ours.result["answers"].items()
            for key, value in figures.items()
            if value != (theirs := peer.result["answers"][stage][key])
        )
    return row


def line(cells: list[str] | tuple[str, ...]) -> str:
    return f"| {' | '.join(cells)} |"


def _seconds(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds < 1000 else f"{seconds:,.0f} s"
