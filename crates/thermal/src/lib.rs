//! Heat balance of overhead conductors, and line ratings from station weather.
