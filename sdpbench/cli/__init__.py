"""The `sdpbench` command. It exits with 0 on success, 1 on a negative result and 2 on bad input."""

import sys
import warnings
from collections.abc import Sequence

from sdpbench.cli.parser import build_parser
from sdpbench.errors import InputError, NotApplicable


def main(arguments: Sequence[str] | None = None) -> int:
    options = build_parser().parse_args(arguments)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(f"sdpbench: warning: {message}", file=sys.stderr)
            status: int = options.run(options)
            return status
    except BrokenPipeError:
        return 1
    except OSError as error:
        print(f"sdpbench: {InputError(error.strerror or str(error), error.filename)}", file=sys.stderr)
    except (InputError, NotApplicable) as error:
        print(f"sdpbench: {error}", file=sys.stderr)
    except MemoryError:
        print("sdpbench: this needs more memory than the machine has", file=sys.stderr)
    except KeyboardInterrupt:
        return 130
    return 2
