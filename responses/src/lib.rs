//! Reading, shaping, caching, measuring and analysing impulse responses.
