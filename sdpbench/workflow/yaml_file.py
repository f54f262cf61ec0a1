"""Read a YAML file as people save it, and remember the line of every value."""

import codecs
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from sdpbench.errors import InputError

Keys = Sequence[str | int]


class _Loader(yaml.SafeLoader):
    """Reads 1e-6 as a number, as YAML 1.2 does, and refuses a key that is given twice."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise yaml.MarkedYAMLError(problem=f"{key.value!r} is given twice", problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


_Loader.add_implicit_resolver(  # type: ignore[no-untyped-call]
    "tag:yaml.org,2002:float", re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$"), list("-+.0123456789")
)


@dataclass(frozen=True)
class YamlFile:
    path: Path
    values: dict[str, Any]
    root: yaml.Node | None

    @classmethod
    def read(cls, path: Path) -> "YamlFile":
        try:
            text = _decode(path.read_bytes())
            values, root = yaml.load(text, _Loader), yaml.compose(text, _Loader)
        except OSError as error:
            raise InputError(error.strerror or "cannot be read", path) from None
        except yaml.MarkedYAMLError as error:
            cause = "a tab; YAML is indented with spaces" if "'\\t'" in str(error.problem) else str(error.problem)
            raise InputError(cause, path, error.problem_mark and error.problem_mark.line + 1) from None
        except (yaml.YAMLError, ValueError) as error:
            raise InputError(f"not YAML text: {str(error).splitlines()[0]}", path) from None
        if not isinstance(values, dict | None):
            raise InputError("expected lines of the form `key: value`", path, 1)
        return cls(path, values or {}, root)

    def line(self, keys: Keys) -> int | None:
        """Give the line of the deepest of `keys` that the file holds."""
        node, line = self.root, None
        for key in keys:
            if isinstance(node, yaml.MappingNode):
                found = next(((name, value) for name, value in node.value if name.value == str(key)), None)
            elif isinstance(node, yaml.SequenceNode) and isinstance(key, int) and key < len(node.value):
                found = (node.value[key], node.value[key])
            else:
                found = None
            if found is None:
                break
            line, node = found[0].start_mark.line + 1, found[1]
        return line


def _decode(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = raw.decode("utf-16")
    elif b"\0" in raw[:2]:
        text = raw.decode("utf-16-be" if raw[0] == 0 else "utf-16-le")
    else:
        try:
            text = raw.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = raw.decode("cp1252", errors="replace")
    return re.sub(r"[ \t]+(?=\r|\n|$)", "", text.rstrip("\x1a").replace("\xa0", " "))
