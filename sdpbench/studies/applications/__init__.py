"""The solvers on the application families of Vandenberghe and Boyd, and on the extensions of their section 7."""

from sdpbench.studies.model import Analysis, StudyData, merged

from .completion import completion
from .decay import decay
from .ellipsoid import ellipsoid
from .families import families


def analyse(data: StudyData) -> Analysis:
    once = data.without_repeats()
    return merged([families(data), ellipsoid(once), decay(once), completion(once)])
