//! The gRPC service `lineshaft.v1.Line`.

mod changes;
pub(crate) mod connections;
mod names;
mod parameters;
mod server;
mod status;
mod trace;

use std::sync::Arc;
use std::time::Duration;

use lineshaft_config::{Address, Scalar};
use lineshaft_control::node::{self as control, Reply};
use lineshaft_control::time::seconds;
use lineshaft_proto::line_server::Line;
use lineshaft_proto::*;
use tokio::sync::{Semaphore, mpsc};
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response, Status};

use crate::access::{Caller, Guard};
use crate::audit::Outbox;
use crate::keeper::{Keeper, Keeping, to_the_end};
use crate::nodes::{LINE, Nodes};
use crate::settings::Change;

const WATCH_PERIODS: std::ops::RangeInclusive<f64> = 0.008..=3600.0;
const USUAL_WATCH_PERIOD: f64 = 0.1;
const MOST_WATCHES: usize = 128;

/// The API of one node. The supervisor's reaches the whole line.
#[derive(Clone)]
pub struct Api {
    pub(crate) nodes: Arc<Nodes>,
    pub(crate) node: usize,
    pub(crate) keeping: Keeping,
    pub(crate) guard: Arc<Guard>,
    pub(crate) audit: Arc<Outbox>,
    watches: Arc<Semaphore>,
}

impl Api {
    /// The API of the node at position `node`. Give it the `keeper` if that is in this process.
    pub fn new(nodes: Arc<Nodes>, node: usize, keeper: Option<Arc<Keeper>>, guard: Arc<Guard>) -> Self {
        let keeping = keeper.map_or_else(|| Keeping::Elsewhere(Arc::clone(&nodes)), Keeping::Here);
        let audit = Outbox::new(nodes.name(node), keeping.clone());
        Self { nodes, node, keeping, guard, audit, watches: Arc::new(Semaphore::new(MOST_WATCHES)) }
    }

    /// Gives the audit entries that still wait a moment to reach the store. Call it before the process ends.
    pub async fn close(&self) {
        self.audit.settle().await;
    }

    pub(crate) fn keeper(&self) -> Result<Arc<Keeper>, Status> {
        match &self.keeping {
            Keeping::Here(keeper) if self.node == LINE => Ok(Arc::clone(keeper)),
            _ => Err(Status::failed_precondition("only the supervisor serves this")),
        }
    }

    async fn sample(&self, addresses: &[Address], unit: &str) -> Result<WatchResponse, Status> {
        let (values, cycle) = self.nodes.read(addresses).await?;
        let values =
            addresses.iter().zip(values).map(|(address, value)| self.value_in(*address, value, unit));
        Ok(WatchResponse { time: seconds(cycle), values: values.collect::<Result<_, _>>()? })
    }

    /// The signal that `assignment` names, and the value that `read` makes of its text.
    fn assigned(
        &self,
        assignment: &Assignment,
        read: impl Fn(Address, &Scalar) -> Result<f64, lineshaft_config::units::Problem>,
    ) -> Result<Change, Status> {
        let address = self.find(&assignment.name)?;
        match &assignment.value {
            Some(assignment::Value::Number(value)) => {
                Ok(Change { address, value: *value, to_default: false })
            }
            Some(assignment::Value::Text(text)) => {
                let given = Scalar::Text(text.clone());
                let value =
                    read(address, &given).map_err(|problem| Status::invalid_argument(problem.to_string()))?;
                Ok(Change { address, value, to_default: given.is_default() })
            }
            None => Err(Status::invalid_argument(format!("{} is given no value", assignment.name))),
        }
    }
}

/// Whatever changes the line runs to its end, so that hanging up does not keep it out of the audit log.
#[tonic::async_trait]
impl Line for Api {
    async fn get_status(&self, _: Request<GetStatusRequest>) -> Result<Response<GetStatusResponse>, Status> {
        self.status().await.map(Response::new)
    }

    async fn get(&self, request: Request<GetRequest>) -> Result<Response<GetResponse>, Status> {
        let GetRequest { names, unit } = request.into_inner();
        Ok(Response::new(GetResponse { values: self.sample(&self.find_all(&names)?, &unit).await?.values }))
    }

    async fn set(&self, request: Request<SetRequest>) -> Result<Response<SetResponse>, Status> {
        let directory = &self.nodes.directory;
        let mut changes: Vec<Change> = Vec::new();
        for assignment in names::bounded(&request.get_ref().assignments)? {
            let change = self.assigned(assignment, |address, given| directory.value(address, given))?;
            if changes.iter().any(|earlier| earlier.address == change.address) {
                return Err(Status::invalid_argument(format!(
                    "{} is given twice",
                    directory.name(change.address)
                )));
            }
            changes.push(change);
        }
        let values = to_the_end(self.clone().set_as(Caller::of(&request), changes)).await?;
        Ok(Response::new(SetResponse { values }))
    }

    async fn command(&self, request: Request<CommandRequest>) -> Result<Response<CommandResponse>, Status> {
        let (caller, CommandRequest { name, node }) = (Caller::of(&request), request.into_inner());
        let node = self.find_node(&node)?.unwrap_or(self.node);
        let blueprint = &self.nodes.directory.nodes()[node];
        let name = blueprint.commands[blueprint.command(&name).map_err(Status::not_found)?];
        to_the_end(self.clone().command_as(caller, node, name.to_owned())).await.map(Response::new)
    }

    type WatchStream = ReceiverStream<Result<WatchResponse, Status>>;

    async fn watch(&self, request: Request<WatchRequest>) -> Result<Response<Self::WatchStream>, Status> {
        let WatchRequest { names, unit, period } = request.into_inner();
        let period = if period == 0.0 { USUAL_WATCH_PERIOD } else { period };
        if !WATCH_PERIODS.contains(&period) {
            let (least, most) = WATCH_PERIODS.into_inner();
            return Err(Status::out_of_range(format!(
                "a period of {period} s is out of range; allowed: {least} to {most} s"
            )));
        }
        let (api, addresses) = (self.clone(), self.find_all(&names)?);
        let place = Arc::clone(&self.watches).try_acquire_owned().map_err(|_| {
            Status::resource_exhausted(format!("{MOST_WATCHES} watches are open already; end one first"))
        })?;
        let (sender, receiver) = mpsc::channel(1);
        tokio::spawn(async move {
            let _place = place;
            let mut ticks = tokio::time::interval(Duration::from_secs_f64(period));
            ticks.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Skip);
            // A sample is taken only when there is room for it.
            while let Ok(room) = sender.reserve().await {
                tokio::select! {
                    _ = ticks.tick() => room.send(api.sample(&addresses, &unit).await),
                    () = sender.closed() => break,
                }
            }
        });
        Ok(Response::new(ReceiverStream::new(receiver)))
    }

    async fn list_faults(
        &self,
        request: Request<ListFaultsRequest>,
    ) -> Result<Response<ListFaultsResponse>, Status> {
        let only = self.find_node(&request.get_ref().node)?.map(|node| self.nodes.name(node));
        let first_out = self.first_out().await;
        let mut events = self.keeping.clone().events().await?;
        events.retain(|event| only.is_none_or(|node| event.node == node));
        Ok(Response::new(ListFaultsResponse { first_out, events }))
    }

    async fn list_parameters(
        &self,
        request: Request<ListParametersRequest>,
    ) -> Result<Response<ListParametersResponse>, Status> {
        Ok(Response::new(ListParametersResponse { parameters: self.parameters(request.get_ref()).await? }))
    }

    async fn force(&self, request: Request<ForceRequest>) -> Result<Response<ForceResponse>, Status> {
        let (caller, assignment) =
            (Caller::of(&request), request.into_inner().assignment.unwrap_or_default());
        let Change { address, value, .. } =
            self.assigned(&assignment, |address, given| self.nodes.directory.forced_value(address, given))?;
        to_the_end(self.clone().force_as(caller, address, value)).await?;
        Ok(Response::new(ForceResponse { value: Some(self.plain_value(address, value)) }))
    }

    async fn release(&self, request: Request<ReleaseRequest>) -> Result<Response<ReleaseResponse>, Status> {
        let name = &request.get_ref().name;
        let releases = match self.find_nodes(name) {
            Ok(nodes) => nodes.into_iter().map(|node| (node, None)).collect(),
            Err(_) => self.find(name).map(|address| vec![(address.node, Some(address.slot))])?,
        };
        to_the_end(self.clone().release_as(Caller::of(&request), releases)).await?;
        Ok(Response::new(ReleaseResponse {}))
    }

    async fn backup(&self, _: Request<BackupRequest>) -> Result<Response<BackupResponse>, Status> {
        Ok(Response::new(BackupResponse { toml: self.keeper()?.backup().await }))
    }

    async fn restore(&self, request: Request<RestoreRequest>) -> Result<Response<RestoreResponse>, Status> {
        let values = to_the_end(self.clone().restore_as(Caller::of(&request), request.into_inner())).await?;
        Ok(Response::new(RestoreResponse { values }))
    }

    async fn list_audit(
        &self,
        request: Request<ListAuditRequest>,
    ) -> Result<Response<ListAuditResponse>, Status> {
        Ok(Response::new(ListAuditResponse { entries: self.audit.list(request.into_inner()).await? }))
    }

    async fn get_capture(
        &self,
        request: Request<GetCaptureRequest>,
    ) -> Result<Response<GetCaptureResponse>, Status> {
        let GetCaptureRequest { node, name } = request.into_inner();
        let node = self.find_node(&node)?.unwrap_or(self.node);
        let Reply::Capture(capture) = self.nodes.request(node, &control::Request::Capture(name)).await?
        else {
            return Err(self.nodes.wrong_answer(node));
        };
        let mut csv = Vec::new();
        lineshaft_config::csv::write_capture(&capture, &self.nodes.directory.nodes()[node], &mut csv)?;
        Ok(Response::new(GetCaptureResponse { csv: String::from_utf8_lossy(&csv).into_owned() }))
    }
}
