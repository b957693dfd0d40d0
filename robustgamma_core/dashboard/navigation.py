"""The one list of pages, in the order of the work."""

from pathlib import Path
from typing import NamedTuple

from robustgamma_core.analysis.drought_totals import FOLLOWED
from robustgamma_core.paths import APP_ROOT
from robustgamma_core.settings import DECLARED


class Page(NamedTuple):
    """`pages/<name>.py`, at the route `/<name>`."""

    name: str
    section: str = ""
    ignores: tuple[str, ...] = ()  # the sidebar leaves out these settings

    @property
    def title(self) -> str:
        return self.name.title()

    @property
    def path(self) -> Path:
        return APP_ROOT / "pages" / f"{self.name}.py"


LANDING = "fit"
PAGES = {
    page.name: page
    for page in (
        Page("data"),
        Page("check", ignores=tuple(DECLARED)),
        Page("fit"),
        Page("tune"),
        Page("map"),
        Page("calendar", ignores=("season", "wet_days_above")),
        Page("drought", ignores=tuple(name for name in DECLARED if name not in FOLLOWED)),
        Page("simulate", "Learn"),
        Page("theory", "Learn"),
    )
}
