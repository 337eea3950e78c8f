"""smile-plus: optimistic bids, and claims that neighbors settle among themselves."""
