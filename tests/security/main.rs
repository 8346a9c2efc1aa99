//! Credentials, roles, the audit log and the limits.

#[path = "../support/mod.rs"]
mod support;

mod audit;
mod files;
mod limits;
mod processes;
mod roles;
mod site;
