//! Joins fieldbuses to nodes.
