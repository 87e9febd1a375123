//! Day-ahead dispatch and real-time redispatch on a DC network.
