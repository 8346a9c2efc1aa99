//! PCCC.
