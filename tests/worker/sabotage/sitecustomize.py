"""On PYTHONPATH, this gives a worker's annotator the bugs that no known article triggers."""

import os
import signal
import sys
import time

if "speedread_worker.pool.child" in sys.orig_argv:
    from speedread import ModelError
    from speedread.articles import Annotator

    annotate = Annotator.annotate

    def sabotaged(self, value, **options):
        if b"CRASH" in value:
            os.kill(os.getpid(), signal.SIGKILL)
        if b"HANG" in value:
            os.kill(os.getpid(), signal.SIGSTOP)
        if b"SLOW" in value:
            time.sleep(0.5)
        if b"GREEDY" in value:
            bytearray(1 << 30)
        if b"RAISE" in value:
            raise ValueError(value)
        if b"NO MODEL" in value:
            raise ModelError("the model file is damaged")
        return annotate(self, value, **options)

    Annotator.annotate = sabotaged
