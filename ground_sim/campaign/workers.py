"""Opens the pool that a campaign runs on."""

import logging
from contextlib import AbstractContextManager, closing

from flight import InputError
from ground_sim.campaign.batches import Pool
from ground_sim.campaign.dask_pool import DaskPool
from ground_sim.campaign.process_pool import ProcessPool

MOST_WORKERS = 256


def open_pool(workers: int | None, scheduler: str | None) -> AbstractContextManager[Pool]:
    """Open it early: processes then load their libraries while this one loads its own."""
    if workers is not None and not 1 <= workers <= MOST_WORKERS:
        raise InputError(f"workers = {workers}: use 1 to {MOST_WORKERS}")
    if workers is not None and scheduler is not None:
        logging.getLogger(__name__).warning("workers = %d has no effect with a scheduler", workers)
    return closing(ProcessPool(workers) if scheduler is None else DaskPool(scheduler))
