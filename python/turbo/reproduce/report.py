"""The claims of a paper as Markdown."""

from collections.abc import Sequence

from .claims import Claim
from .lab import Lab

HEADER = ("claim", "paper", "measured here", "holds")


def rows(claims: Sequence[Claim]) -> tuple[list[tuple[str, ...]], list[str]]:
    """The table, and the notes to which its verdicts point by number."""
    notes = list(dict.fromkeys(claim.note for claim in claims if claim.note))
    marks = {note: f" ({number})" for number, note in enumerate(notes, 1)}
    table: list[tuple[str, ...]] = [
        (
            one.claim,
            one.paper,
            one.measured,
            ("yes" if one.holds else "NO") + marks.get(one.note, ""),
        )
        for one in claims
    ]
    return table, [f"{number}. {note}" for number, note in enumerate(notes, 1)]


def markdown(lab: Lab, claims: Sequence[Claim]) -> str:
    """A section with the table, its notes and the figures."""
    table, notes = rows(claims)
    lines = [f"| {' | '.join(row)} |" for row in (HEADER, ["---"] * len(HEADER), *table)]
    images = [f"![{path.stem}]({path.name})" for path in lab.figures]
    parts = [f"## {lab.paper.authors}: `{lab.paper.preset}`"], lines, notes, images
    return "".join("\n".join(part) + "\n\n" for part in parts if part)
