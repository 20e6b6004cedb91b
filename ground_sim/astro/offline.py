"""brahe, set up for work without a network. Import it from here."""

import os
import threading
from typing import Any

os.environ["BRAHE_NETWORK_MODE"] = "offline"

import brahe as _brahe

brahe: Any = _brahe

# brahe keeps one Earth orientation and one space weather for the whole process. Whoever changes
# either holds this lock, since a cluster's worker flies several cases in threads.
PROVIDERS = threading.RLock()

EARTH_ORIENTATION = brahe.FileEOPProvider.from_default_standard(True, "Hold")
brahe.set_global_eop_provider(EARTH_ORIENTATION)
# Within a milliarcsecond of the default model, and several times faster.
brahe.set_precession_nutation_model(brahe.PrecessionNutationModel.IAU2000B)
