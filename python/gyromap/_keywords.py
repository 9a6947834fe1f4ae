"""The library's messages name settings by their flags. Python's callers give them as keywords."""

import re

NUMBER = r"-?\d[\d.]*(?:e[-+]?\d+)?(?<!\.)"
CHOICES = {
    "backend": "auto|cpu|cuda",
    "method": "lorentz|fast-slow|galerkin|gauss|rk8|midpoint|rk4",
    "on-breakdown": "continue|stop",
    "precision": "double|single",
    "section-direction": "up|down|both",
    "species": "alpha|proton|deuteron|triton|helium-3|electron",
    "start-velocity": "field|slow",
    "statistics": "on|off",
    "system": "guiding-centre|full-orbit",
    "invariant": "action",
    **dict.fromkeys(["xscale", "yscale", "cscale"], "linear|log"),
}
BY_NAME = ("start", "param", "observe", "integral")
SWITCHES = ("force", "chaos", "quiet")
RENAMED = {"label": "labels", "unit": "units"}
COMMANDS = {"'gyromap resume'": "gyromap.resume()", "'gyromap info'": 'gyromap.describe("methods")'}
# What stands in quotes after anything but a flag is the user's own, and stays as it is.
FLAG_OR_QUOTE = re.compile(
    rf"(?<![\w/.-])--(?P<name>[a-z]\w*(?:-\w+)*)(?![\w/-]|\.\w)"
    rf"(?: (?P<value>'[^']*'|\w+=[^\s,;]+|{NUMBER}(?!\w)|[a-z][\w-]*))?"
    r"|(?<!\w)'(?P<quoted>[^']*)'"
)


def as_keyword(found: re.Match[str]) -> str:
    name, value = found["name"], found["value"] or ""
    if not name:
        return COMMANDS.get(found[0], found[0])
    keyword, rest = RENAMED.get(name, name).replace("-", "_"), f" {value}" * bool(value)
    text = value.strip("'")
    if name in SWITCHES:
        return f"{keyword}=True{rest}"
    if name in BY_NAME and "=" in text:
        return '{}={{"{}": "{}"}}'.format(keyword, *text.split("=", 1))
    if re.fullmatch(NUMBER, value):
        return f"{keyword}={value}"
    if text != value or (value and re.fullmatch(CHOICES.get(name, ""), value)):
        return f'{keyword}="{text}"'
    return f"`{keyword}`{rest}"


def in_keywords(message: str) -> str:
    if "unknown setting" in message or "keeps its '" in message:  # which have no dashes in front
        head, mark, names = re.split("(unknown setting|keeps its)", message, maxsplit=1)
        message = head + mark + re.sub(r"(?<=[a-z])-(?=[a-z])", "_", names)
    return FLAG_OR_QUOTE.sub(as_keyword, message)
