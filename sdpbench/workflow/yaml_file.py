"""Read a YAML file as people save it, and remember the line of every value."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from sdpbench.errors import InputError
from sdpbench.reading import decode, read_bytes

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


_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$"), list("-+.0123456789")
)


@dataclass(frozen=True)
class YamlFile:
    path: Path
    values: dict[str, Any]
    root: yaml.Node | None

    @classmethod
    def read(cls, path: Path) -> "YamlFile":
        raw = read_bytes(path)
        text = decode(raw, path).data.decode() if raw.strip() else ""
        text = re.sub(r"[ \t]+$", "", text, flags=re.MULTILINE)
        text = re.sub("[\x80-\x9f]", "?", text)  # what a comment in another code page leaves, and YAML forbids
        try:
            values, root = yaml.load(text, _Loader), yaml.compose(text, _Loader)
        except yaml.MarkedYAMLError as error:
            cause = "a tab; YAML is indented with spaces" if "'\\t'" in str(error.problem) else str(error.problem)
            raise InputError(cause, path, error.problem_mark.line + 1 if error.problem_mark else None) from None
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
