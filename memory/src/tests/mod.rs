mod containers;
mod interleavings;
mod pool;
