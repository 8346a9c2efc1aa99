//! The rules that hold for every protocol.
