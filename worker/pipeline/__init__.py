"""An article's way through the worker: polled, entered in the ledger, published, committed."""
