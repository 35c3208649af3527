"""A dataclass of settings as the arguments of a launch file."""

import sys
from collections.abc import Callable, Iterator
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, LogInfo, OpaqueFunction

from stsafe_ros.errors import InputError
from stsafe_ros.ros.overrides import checked
from stsafe_ros.scenario.values import keys_of

T = TypeVar("T")
PACKAGE = "stsafe_ros"
LAUNCHS_OWN = (
    "emulate_tty",
    "launch-prefix",
    "launch-prefix-filter",
    "sigkill_timeout",
    "sigterm_timeout",
)


def description(defaults: T, build: Callable[[T], Iterator[Any]]) -> LaunchDescription:
    """Declare a dataclass's fields as launch arguments, and build from their checked values.

    Nothing starts unless `build` runs to its end.
    """
    kind, keys = type(defaults), keys_of(type(defaults))

    def actions(context: Any) -> list[Any]:
        texts = context.launch_configurations
        misspelt = list(_misspelt(context, list(keys)))
        values = {
            name: checked(name, key, _typed(texts[name], key.hint)) for name, key in keys.items()
        }
        return [*misspelt, *build(kind(**values))]

    arguments = [
        DeclareLaunchArgument(
            name,
            default_value=str(getattr(defaults, name)).lower(),
            description=key.declaration.doc,
        )
        for name, key in keys.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=actions)])


def _misspelt(context: Any, known: list[str]) -> Iterator[Any]:
    """Refuse an unknown argument. In a file that includes ours it may be that file's own."""
    if _is_launched_directly(context):
        for name in (argument.partition(":=")[0] for argument in context.argv):
            if name not in (*known, *LAUNCHS_OWN):
                near = get_close_matches(name.lower(), known, n=1)
                fix = f"did you mean `{near[0]}`?" if near else f"there are {', '.join(known)}"
                raise InputError(f"there is no launch argument `{name}`; {fix}")
        return
    for name in sorted(context.launch_configurations.keys() - set(known)):
        if close := get_close_matches(name, known, n=1, cutoff=0.8):
            yield LogInfo(msg=f"note: {PACKAGE} does not read `{name}`; it reads `{close[0]}`")


def _is_launched_directly(context: Any) -> bool:
    file = Path(context.get_locals_as_dict().get("current_launch_file_path", ""))
    words = [word for word in sys.argv[1:] if ":=" not in word]
    by_path = any(Path(word).resolve() == file.resolve() for word in words)
    return by_path or (PACKAGE in words and file.name in words)


def _typed(text: str, hint: Any) -> object:
    try:
        return float(text) if hint is float else text
    except ValueError:
        return text
