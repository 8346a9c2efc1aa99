//! The message router: it serves the objects that every device has, and hands on the rest.

use super::adapter::Adapter;
use super::message::{Attribute, Reply, Request, Status};
use super::reader::Reader;
use super::{ASSEMBLY_CLASS, INPUT_ASSEMBLY, OUTPUT_ASSEMBLY};

const IDENTITY_CLASS: u16 = 1;
pub(super) const ROUTER_CLASS: u16 = 2;
pub(super) const CONNECTION_MANAGER_CLASS: u16 = 6;
const PCCC_CLASS: u16 = 0x67;

const GET_ALL: u8 = 0x01;
const MULTIPLE: u8 = 0x0A;
const GET: u8 = 0x0E;
const SET: u8 = 0x10;
const EXECUTE_PCCC: u8 = 0x4B;

const ASSEMBLY_DATA: u16 = 3;
const ASSEMBLY_SIZE: u16 = 4;
/// The most requests in one packet, which bounds the work that it can ask for.
const MOST_EMBEDDED: u16 = 64;

/// What a device adds to the identity and the connection manager.
pub(super) trait Objects: Sync {
    /// Whether it has this instance of a vendor class.
    fn has(&self, class: u16, instance: u32) -> bool;

    /// Reads an attribute of such an instance, or the data of an assembly.
    fn get(&self, attribute: Attribute) -> impl Future<Output = Result<Vec<u8>, Status>> + Send;

    /// Writes an attribute of such an instance, or the data of the output assembly.
    fn set(&self, attribute: Attribute, data: &[u8]) -> impl Future<Output = Result<(), Status>> + Send;

    /// Carries out a PCCC command, and returns its reply.
    fn pccc(&self, command: &[u8]) -> impl Future<Output = Result<Vec<u8>, Status>> + Send;
}

/// Answers any request but those that open or close a connection.
pub(super) async fn route(adapter: &Adapter, objects: &impl Objects, message: &[u8]) -> Reply {
    match Request::parse(message) {
        Ok(Request { service: MULTIPLE, class: ROUTER_CLASS, instance: 1, data, .. }) => {
            multiple(adapter, objects, data).await.unwrap_or_else(Reply::from)
        }
        _ => single(adapter, objects, message).await.unwrap_or_else(Reply::from),
    }
}

async fn single(adapter: &Adapter, objects: &impl Objects, message: &[u8]) -> Result<Reply, Status> {
    let Request { service, class, instance, attribute, data } = Request::parse(message)?;
    let attribute = attribute.map(|number| Attribute { class, instance, number }).ok_or(Status::PathSegment);
    // Data after a Get are ignored, since some clients append their route.
    match (class, instance, service) {
        (IDENTITY_CLASS, 1, GET_ALL) => Ok(adapter.identity_attributes()[..7].concat().into()),
        (IDENTITY_CLASS, 1, GET | SET) => {
            let position = usize::from(attribute?.number).wrapping_sub(1);
            let value =
                adapter.identity_attributes().into_iter().nth(position).ok_or(Status::NoSuchAttribute)?;
            if service == GET { Ok(value.into()) } else { Err(Status::NotSettable) }
        }
        (ASSEMBLY_CLASS, INPUT_ASSEMBLY | OUTPUT_ASSEMBLY, GET | SET) => {
            assembly(adapter, objects, attribute?, (service == SET).then_some(data)).await.map(Reply::from)
        }
        (PCCC_CLASS, 1, EXECUTE_PCCC) => pccc(objects, data).await,
        (IDENTITY_CLASS | ROUTER_CLASS | CONNECTION_MANAGER_CLASS, 1, _)
        | (ASSEMBLY_CLASS, INPUT_ASSEMBLY | OUTPUT_ASSEMBLY, _) => Err(Status::NoSuchService),
        _ if !objects.has(class, instance) => Err(Status::NoSuchObject),
        (_, _, GET) => objects.get(attribute?).await.map(Reply::from),
        (_, _, SET) => objects.set(attribute?, data).await.map(|()| Reply::default()),
        _ => Err(Status::NoSuchService),
    }
}

async fn assembly(
    adapter: &Adapter,
    objects: &impl Objects,
    attribute: Attribute,
    written: Option<&[u8]>,
) -> Result<Vec<u8>, Status> {
    let is_output = attribute.instance == OUTPUT_ASSEMBLY;
    let size = if is_output { adapter.output_size } else { adapter.input_size };
    match (attribute.number, written) {
        (ASSEMBLY_DATA, None) => objects.get(attribute).await,
        (ASSEMBLY_SIZE, None) => Ok((size as u16).to_le_bytes().into()),
        (ASSEMBLY_DATA, Some(_)) if is_output && adapter.io().is_owned() => Err(Status::ObjectState),
        (ASSEMBLY_DATA, Some(data)) if is_output => {
            Status::check_size(data, size)?;
            objects.set(attribute, data).await.map(|()| Vec::new())
        }
        (ASSEMBLY_DATA | ASSEMBLY_SIZE, Some(_)) => Err(Status::NotSettable),
        _ => Err(Status::NoSuchAttribute),
    }
}

async fn pccc(objects: &impl Objects, data: &[u8]) -> Result<Reply, Status> {
    // The requestor's identity counts its own length byte.
    let length = Reader(data).u8()?.max(1);
    let (requestor, command) = data.split_at_checked(length.into()).ok_or(Status::TooLittleData)?;
    let reply = objects.pccc(command).await?;
    Ok(Reply { carries_refusal: crate::pccc::is_refusal(&reply), ..[requestor, &reply].concat().into() })
}

/// A Multiple_Service_Packet: a count, the offset of each message, and the messages.
async fn multiple(adapter: &Adapter, objects: &impl Objects, data: &[u8]) -> Result<Reply, Status> {
    let mut table = Reader(data);
    let count = table.u16()?;
    if count > MOST_EMBEDDED {
        return Err(Status::TooMuchData);
    }
    let mut bounds = (0..count).map(|_| table.u16().map(usize::from)).collect::<Result<Vec<_>, _>>()?;
    bounds.push(data.len());
    let messages = bounds.windows(2).map(|ends| data.get(ends[0]..ends[1]).ok_or(Status::TooLittleData));
    let messages = messages.collect::<Result<Vec<_>, _>>()?;

    let (mut whole, mut replies) = (Reply::from(count.to_le_bytes().to_vec()), Vec::new());
    for message in messages {
        let mut reply = single(adapter, objects, message).await.unwrap_or_else(Reply::from);
        whole.data.extend(((2 + 2 * usize::from(count) + replies.len()) as u16).to_le_bytes());
        replies.extend(reply.encode(message, usize::MAX));
        whole.status = whole.status.or(reply.status.map(|_| Status::Embedded));
        whole.carries_refusal |= reply.carries_refusal;
    }
    whole.data.extend(replies);
    Ok(whole)
}
