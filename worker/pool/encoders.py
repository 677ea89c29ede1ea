"""Gets the second reading's encoders ready, before any tagging process needs them."""

import logging
import time

from ..errors import WorkerError
from .process import Process, ProcessLostError
from .protocol import Setup

log = logging.getLogger(__name__)


async def prepare_encoders(setup: Setup) -> None:
    """Load the models once, in a process of its own, which fills the user's cache if need be.

    A download may take any time, and what preparing takes of memory goes with the process.
    """
    if not setup.options.careful or setup.options.careful_folder:
        return
    log.info("preparing the second reading; its encoders are downloaded unless they are cached")
    began, process = time.monotonic(), await Process.spawn()
    try:
        await process.ask(setup, None)
    except ProcessLostError:
        raise WorkerError(
            f"the process that prepares the second reading ended (exit status "
            f"{await process.kill()}): allow 3 GB of memory, or run `speedread prepare --folder "
            "DIR` elsewhere and set SPEEDREAD_CAREFUL_FOLDER"
        ) from None
    finally:
        await process.kill()
    log.info("the second reading is ready", extra={"seconds": round(time.monotonic() - began, 1)})
