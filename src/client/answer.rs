//! An answer as text, or with `--json` in the JSON form of its gRPC message.

use std::sync::LazyLock;

use lineshaft_proto::DESCRIPTORS;
use prost::Name;
use prost_reflect::{DescriptorPool, DynamicMessage, SerializeOptions};

use crate::cli::Server;
use crate::failure::{Failure, Outcome};

static MESSAGES: LazyLock<Option<DescriptorPool>> =
    LazyLock::new(|| DescriptorPool::decode(DESCRIPTORS).ok());

impl Server {
    /// What to print of `message`.
    pub(super) fn answer<M: Name>(&self, message: M, text: impl FnOnce(M) -> String) -> Outcome<String> {
        if !self.json {
            return Ok(text(message));
        }
        json(&message).ok_or_else(|| Failure::Failed(format!("{} has no JSON form", M::NAME)))
    }
}

/// One line, with the fields named as in the `.proto` file, and none left out for being zero.
fn json<M: Name>(message: &M) -> Option<String> {
    let mut dynamic = DynamicMessage::new(MESSAGES.as_ref()?.get_message_by_name(&M::full_name())?);
    dynamic.transcode_from(message).ok()?;
    let options = SerializeOptions::new().use_proto_field_name(true).skip_default_fields(false);
    let mut line = Vec::new();
    dynamic.serialize_with_options(&mut serde_json::Serializer::new(&mut line), &options).ok()?;
    String::from_utf8(line).ok().map(|line| line + "\n")
}
