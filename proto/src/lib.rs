//! The gRPC API and the Zenoh messages, generated from the `.proto` files beside this crate.

#![allow(missing_docs, reason = "the `.proto` files comment what needs it")]

tonic::include_proto!("lineshaft.v1");

/// The descriptors of all the files, for gRPC reflection.
pub const DESCRIPTORS: &[u8] = tonic::include_file_descriptor_set!("descriptors");
