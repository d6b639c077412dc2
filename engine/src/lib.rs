//! Partitioned convolution with no delay and an even load.
