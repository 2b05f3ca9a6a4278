"""The layer that users call. It validates everything once, so that the layers below need not."""
