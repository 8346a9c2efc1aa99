//! Recipes: keeping, comparing and applying them, and the gRPC service `lineshaft.v1.Recipes`.

mod changes;
mod compare;
mod library;
mod service;
mod web;

pub(crate) use self::library::Library;
pub(crate) use self::web::PlantWeb;
