//! The timely and differential operators, and the function that wires them.
