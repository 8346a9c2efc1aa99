//! One module for each protocol: a pure codec and a thin server.

pub mod csp;
pub mod enip;
pub mod pccc;
