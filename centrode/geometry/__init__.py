"""The mathematics. Points are complex numbers and angles are radians; nothing here knows a file or a part."""

import numpy as np

# Until it has once freed a large block, glibc hands each large temporary array back to the system and has to fault its
# pages in again, which costs a seventh of a build. This block is never touched, so it takes no time and no memory.
np.empty(2**24, dtype=np.uint8)
