"""The compiled rules. A turn is `price`, `choose` and `spread`, on the tuples of `layout`."""
