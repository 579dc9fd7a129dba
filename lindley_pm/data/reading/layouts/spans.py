"""What every layout is read into."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lindley_pm.data.checks import Floats


@dataclass(frozen=True)
class Spans:
    """The columns of `Lifetimes`, with checked bounds."""

    lower: Floats
    upper: Floats
    entry: Floats | None = None
    count: Floats | None = None
    # The table's row for each span, if they do not go one to one.
    rows: NDArray[np.intp] | None = None
