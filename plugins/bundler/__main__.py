import sys
from pathlib import Path

from ..installer.console import Console
from ..installer.errors import InstallError, explain
from .building import build
from .targets import TARGETS

CHECKOUT = Path(__file__).resolve().parents[2]

console = Console()
try:
    for system in sys.argv[1:]:
        archive = build(TARGETS[system], CHECKOUT, console)
        console.say(f"{archive} ({archive.stat().st_size / 10**6:.0f} MB)")
except (InstallError, OSError) as error:
    sys.exit(explain(error))
except KeyboardInterrupt:
    sys.exit(130)
