"""The table and the page."""

import csv
import html
import io
import math
import os
from pathlib import Path
from urllib.parse import quote

from treadlight._batch.jobs import Job
from treadlight._batch.worker import Result

Run = tuple[Job, Result]

# Each figure's heading and decimals.
FIGURES = {
    "ate_m": ("ATE, m", 3),
    "end_m": ("end error, m", 3),
    "slip_pct": ("slip, %", 1),
    "lost_pct": ("lost, %", 1),
    "distance_m": ("distance, m", 1),
    "duration_s": ("duration, s", 0),
    "warnings": ("warnings", 0),
}
BARS = ("ate_m", "slip_pct")
STYLE = """
body { font: 15px/1.4 system-ui, sans-serif; margin: 2rem; color: #1c2430; }
table { border-collapse: collapse; }
th, td { padding: 0.35rem 0.7rem; border-bottom: 1px solid #d8dde4; text-align: left; vertical-align: top; }
.figure { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap; }
.failure { color: #b3261e; }
"""


def ranked(runs: list[Run]) -> list[Run]:
    """The least error first, then those without a truth by their slip, then the failures."""

    def rank(run: Run) -> tuple[bool, float, float, Path, tuple[str, ...]]:
        job, result = run
        ate_m = math.inf if result.ate_m is None else result.ate_m
        return bool(result.failure), ate_m, result.slip_pct or 0, job.log, job.swept

    return sorted(runs, key=rank)


def as_text(cell: str) -> str:
    """A spreadsheet would take these for a formula."""
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell


def table_of(runs: list[Run]) -> str:
    text = io.StringIO()
    rows = csv.writer(text)
    rows.writerow(["rank", "log", "settings", *FIGURES, "backend", "gpu", "folder", "note", "failure"])
    for rank, (job, result) in enumerate(runs, 1):
        figures = [getattr(result, name) for name in FIGURES]
        cells = ["" if figure is None else f"{figure:.6g}" for figure in figures]
        words = [result.backend, result.gpu, f"runs/{job.out.name}", result.note, result.failure]
        rows.writerow([rank, as_text(job.log.name), as_text(" ".join(job.swept)), *cells, *map(as_text, words)])
    return text.getvalue()


def row_of(rank: int, run: Run, largest: dict[str, float]) -> str:
    job, result = run
    name, settings = html.escape(job.log.name), "<br>".join(map(html.escape, job.swept))
    if result.failure:
        failure = f'<td class="failure" colspan="{len(FIGURES) + 1}">{html.escape(result.failure)}'
        return f'<tr><td class="figure"><td>{name}<td>{settings}{failure}\n'
    report = f"runs/{quote(os.fsencode(job.out.name))}/report.html"
    row = f'<tr><td class="figure">{rank}<td><a href="{report}">{name}</a><td>{settings}'
    for key, (_, decimals) in FIGURES.items():
        figure = getattr(result, key)
        share_pct = 100 * figure / largest[key] if figure and key in largest else 0
        bar = f' style="background: linear-gradient(90deg, #cfe0f5 {share_pct:.0f}%, #fff 0)"' if share_pct else ""
        row += f'<td class="figure"{bar}>{"" if figure is None else f"{figure:.{decimals}f}"}'
    return f"{row}<td>{html.escape(result.note)}\n"


def headline_of(runs: list[Run]) -> str:
    failed = sum(bool(result.failure) for _, result in runs)
    return f"{len(runs) - failed} of {len(runs)} runs are done" + (f", and {failed} failed" if failed else "")


def page_of(runs: list[Run]) -> str:
    largest = {key: max(getattr(result, key) or 0 for _, result in runs) for key in BARS}
    headings = "".join(f'<th class="figure">{heading}' for heading, _ in FIGURES.values())
    rows = "".join(row_of(rank, run, largest) for rank, run in enumerate(runs, 1))
    return f"""<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="generator" content="Treadlight batch, format 1">
<title>Treadlight batch</title>
<style>{STYLE}</style>
<h1>{headline_of(runs)}</h1>
<p>The least error against the truth comes first. Runs without a truth follow, by the share of time that the wheels
slipped. A log's name leads to its report.</p>
<table>
<tr><th class="figure">rank<th>log<th>settings{headings}<th>note
{rows}</table>
</html>
"""
