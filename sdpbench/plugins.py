"""Import a solver or a generator by name, and hash the source that it consists of."""

import ast
import hashlib
import importlib
import sys
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

from sdpbench.errors import InputError

_BUNDLED = ("sdpbench.solvers", "sdpbench.generators")


def import_plugin(module: str) -> ModuleType:
    """Import a module by its dotted name, or a Python file, which may import the files beside it."""
    if not module.endswith(".py"):
        return importlib.import_module(module)
    name = f"sdpbench_plugin_{hashlib.sha256(module.encode()).hexdigest()[:12]}"
    if name in sys.modules:
        return sys.modules[name]
    spec = spec_from_file_location(name, module)
    assert spec is not None and spec.loader is not None
    sys.path.append(str(Path(module).parent))
    sys.modules[name] = loaded = module_from_spec(spec)
    try:
        spec.loader.exec_module(loaded)
    except BaseException as error:
        del sys.modules[name]
        if isinstance(error, SyntaxError):
            raise InputError(error.msg, error.filename, error.lineno) from None
        raise
    return loaded


@cache
def source_hash(module: str, files: tuple[str, ...] = ()) -> str:
    """Hash a plug-in's file, the files of its own that it imports at any depth, and `files`, without running it."""
    found = {Path(file) for file in files}
    pending = [start] if (start := _locate(module)) else []
    while pending:
        path = pending.pop()
        if path not in found:
            found.add(path)
            pending.extend(_imported(path, siblings=module.endswith(".py")))
    digests = sorted(hashlib.sha256(path.read_bytes()).digest() for path in found if path.is_file())
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]


def _locate(module: str) -> Path | None:
    if module.endswith(".py"):
        return Path(module)
    package = next((name for name in _BUNDLED if module.startswith(f"{name}.")), module.partition(".")[0])
    spec = find_spec(package)
    if spec is None or not spec.submodule_search_locations:
        return Path(spec.origin) if spec and spec.origin else None
    parts = module.removeprefix(package).split(".")[1:]
    return _file(Path(spec.submodule_search_locations[0], *parts))


def _file(stem: Path) -> Path | None:
    return next((path for path in (stem / "__init__.py", stem.with_suffix(".py")) if path.is_file()), None)


def _imported(path: Path, siblings: bool) -> Iterator[Path]:
    """Yield the files that `path` imports relatively and, for a lone file, those that it imports from its folder."""
    try:
        tree = ast.parse(path.read_bytes())
    except (SyntaxError, ValueError):
        return
    for node in ast.walk(tree):
        stems = []
        if isinstance(node, ast.ImportFrom) and (node.level or siblings):
            base = path.parents[max(node.level, 1) - 1].joinpath(*(node.module or "").split("."))
            stems = [base / alias.name if _file(base / alias.name) else base for alias in node.names]
        elif isinstance(node, ast.Import) and siblings:
            stems = [path.parent.joinpath(*alias.name.split(".")) for alias in node.names]
        yield from filter(None, map(_file, stems))
