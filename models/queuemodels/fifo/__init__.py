"""FIFO servers that never switch off, through their workload: for `workload` and `age`."""
