//! Allen-Bradley CSP.
