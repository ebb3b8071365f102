"""Opens each kind of report in headless Chromium, with no network, and fails on what a reader would notice.

    python scripts/check_reports.py target/debug/leat --screenshots shots

The faults are a console message, a file or address that is asked for, an empty chart, a number that is
not one, and labels that overlap or are cut off. Each is also planted in a report, and must be found.
"""

from __future__ import annotations

import argparse
import html
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

# A word such as `gufu.json` that names a built-in example is first written out by `leat example`.
REPORTS = {
    "solve": "solve hill-town.json",
    "solve-age": "solve hill-town.json --quality age --duration 14d",
    "fireflow": "fireflow hill-town.json --at peak --required 25L/s",
    "surge": "surge hill-town.json --event hill-town-trip.json",
    "recover-protected": "recover hill-town.json --rating 75m",
    "import": "import valley-pipes.geojson valley-points.geojson",
    "recover": "recover hill-town.json",
    "recover-us": "recover loch-turret.json --units us",
    "recover-log": "recover --log valve-log.csv",
    "pipes": "design pipes ridge-villages.json --catalog pe-prices.csv --min-pressure 10m",
    "village": "design village hillside.tpo --catalog village-prices.csv",
    "village-survey": "design village survey.csv --catalog village-prices.csv --people 400 --add-tanks",
    "village-solar": "design village gufu.json --weather solar-weather.csv",
    "solar": "design solar solar-pump.json --weather solar-weather.csv",
    "pumped-storage": "store pumped-storage.json",
    "pumped-storage-search": "store pumped-storage-search.json",
    "building-storage": "store building-storage.json",
    "wastewater": "store wastewater.json",
    "pico-hydro": "store pico-hydro.json",
}

# What must be said of the report of `solve` once a pattern in it is replaced.
PLANTED = [
    ("console", "<h1>", "<script>missing()</script><h1>"),
    ("console", "<h1>", '<img src="beside.png"><h1>'),
    ("is empty", '<polyline[^>]*stroke-width="2"[^>]*>', ""),
    ("is empty", '<path class="pipes"[^>]*>', ""),
    ("is blank", r"viewer\.setSource\(.*", ""),
    ("no figure", "(?s)<figure>.*</figure>", ""),
    ("not a number", "<h1>", "<h1>NaN "),
    ("overlaps", "(?s)<text.*?</text>", r"\g<0>\g<0>"),
    ("cut off", '<text x="[^"]*"', '<text x="-5"'),
]

# The browser refuses every request that the page makes, and says so on its console.
POLICY = (
    '<meta http-equiv="Content-Security-Policy" '
    "content=\"default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'\">"
)
PROBE = Path(__file__).with_name("report_probe.js")
WIDTH = 900


class Browser:
    def __init__(self, folder: Path) -> None:
        program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
        if program is None:
            sys.exit("Chromium is not on PATH")
        self.folder = folder
        self.command = [
            program,
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--host-resolver-rules=MAP * ~NOTFOUND",
            "--enable-logging=stderr",
            "--hide-scrollbars",
            f"--user-data-dir={folder / 'profile'}",
        ]
        # Chromium does not start as root with its sandbox.
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            self.command.append("--no-sandbox")

    def open(self, page: str, action: str, height: int) -> subprocess.CompletedProcess[str]:
        path = self.folder / "opened.html"
        path.write_text(page.replace("<head>", f"<head>{POLICY}", 1), encoding="utf-8")
        command = [*self.command, action, f"--window-size={WIDTH},{height}", path.as_uri()]
        return subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", check=True, timeout=300)

    def faults(self, page: str, screenshot: Path | None = None) -> list[str]:
        probe = f"<script>{PROBE.read_text(encoding='utf-8')}</script>"
        opened = self.open(page.replace("</body>", f"{probe}</body>"), "--dump-dom", 1000)
        faults = [f"console: {message}" for message in re.findall(r":CONSOLE[^\]]*\] (.*)", opened.stderr)]
        answer = re.search('data-findings="([^"]*)"', opened.stdout)
        if answer is None:
            return [*faults, "the page did not load to its end"]
        findings = json.loads(html.unescape(answer[1]))
        if screenshot:
            self.open(page, f"--screenshot={screenshot}", findings["height"])
        return [*faults, *findings["faults"]]


def make_reports(leat: Path, folder: Path) -> dict[str, str]:
    def run(*arguments: str) -> str:
        done = subprocess.run([leat, *arguments], cwd=folder, capture_output=True, encoding="utf-8", check=False)
        if done.returncode != 0:
            sys.exit(f"leat {' '.join(arguments)}\n{done.stderr}")
        return done.stdout

    examples = {example["name"] for example in json.loads(run("example", "--format", "json"))["examples"]}
    pages = {}
    for name, command in REPORTS.items():
        for file in map(Path, command.split()):
            if file.suffix and file.stem in examples:
                run("example", file.stem, "-o", file.name)
        run(*command.split(), "--report", "report.html")
        pages[name] = (folder / "report.html").read_text(encoding="utf-8")
    return pages


def missed_faults(browser: Browser, page: str) -> list[str]:
    return [
        f'nothing says "{expected}" when {pattern} becomes {replacement!r}'
        for expected, pattern, replacement in PLANTED
        if not any(expected in fault for fault in browser.faults(re.sub(pattern, replacement, page)))
    ]


def passes(name: str, faults: list[str]) -> bool:
    print(f"{name}: {'FAILED' if faults else 'ok'}", *faults, sep="\n  ", flush=True)
    return not faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("leat", type=Path, help="the program")
    parser.add_argument("reports", type=Path, nargs="*", help="HTML files to check in place of the examples' reports")
    parser.add_argument("--screenshots", type=Path, metavar="FOLDER", help="keep a picture of each report")
    arguments = parser.parse_args()
    if arguments.screenshots:
        arguments.screenshots.mkdir(parents=True, exist_ok=True)

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
        browser = Browser(Path(temporary))
        given = {path.stem: path.read_text(encoding="utf-8") for path in arguments.reports}
        pages = given or make_reports(arguments.leat.resolve(), Path(temporary))
        verdicts = [
            passes(name, browser.faults(page, arguments.screenshots and arguments.screenshots / f"{name}.png"))
            for name, page in pages.items()
        ]
        if not given:
            verdicts.append(passes("planted faults", missed_faults(browser, pages["solve"])))
    sys.exit(0 if all(verdicts) else 1)


if __name__ == "__main__":
    main()
