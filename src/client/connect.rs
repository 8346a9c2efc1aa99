//! The connection to a server, with TLS and a token where it has credentials.

use std::path::{Path, PathBuf};
use std::time::Duration;

use lineshaft_config::Source;
use lineshaft_proto::line_client::LineClient;
use lineshaft_proto::recipes_client::RecipesClient;
use tonic::metadata::AsciiMetadataValue;
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Channel, Endpoint};
use tonic::{Request, Status};

use crate::cli::Server;
use crate::failure::{Failure, Outcome};
use crate::security::Holder;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
const CALL_TIMEOUT: Duration = Duration::from_secs(30);
/// The parameters of a long line take more than gRPC's usual 4 MiB.
const MOST_RESPONSE_BYTES: usize = 256 << 20;
const TOKEN_VARIABLE: &str = "LINESHAFT_TOKEN";

/// Adds the token, if there is one, to each call.
pub(super) struct Bearer(Option<AsciiMetadataValue>);

impl Bearer {
    fn new(file: Option<&Path>) -> Outcome<Self> {
        let variable = std::env::var(TOKEN_VARIABLE).ok().filter(|token| !token.is_empty());
        let named_file = variable.as_ref().map(PathBuf::from).filter(|path| path.is_file());
        let (token, origin) = match (file.or(named_file.as_deref()), variable) {
            (Some(file), _) => (Source::read(file)?.text().to_owned(), file.display().to_string()),
            (None, Some(token)) => (token, TOKEN_VARIABLE.to_owned()),
            (None, None) => return Ok(Self(None)),
        };
        let token = Some(token.trim())
            .filter(|token| !token.is_empty() && token.bytes().all(|byte| byte.is_ascii_graphic()));
        let mut header: AsciiMetadataValue =
            token.and_then(|token| format!("Bearer {token}").parse().ok()).ok_or_else(|| {
                Failure::BadInput(format!("{origin} does not hold a token, which is one word"))
            })?;
        header.set_sensitive(true);
        Ok(Self(Some(header)))
    }
}

impl Interceptor for Bearer {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        if let Some(header) = &self.0 {
            request.metadata_mut().insert("authorization", header.clone());
        }
        Ok(request)
    }
}

type Connection = InterceptedService<Channel, Bearer>;

pub(super) async fn connect(server: &Server) -> Outcome<LineClient<Connection>> {
    Ok(LineClient::new(open(server).await?).max_decoding_message_size(MOST_RESPONSE_BYTES))
}

pub(super) async fn connect_to_recipes(server: &Server) -> Outcome<RecipesClient<Connection>> {
    Ok(RecipesClient::new(open(server).await?).max_decoding_message_size(MOST_RESPONSE_BYTES))
}

async fn open(Server { address, credentials, token, .. }: &Server) -> Outcome<Connection> {
    let (credentials, bearer) = (credentials.read(Holder::Client)?, Bearer::new(token.as_deref())?);
    if credentials.is_none() && bearer.0.is_some() {
        return Err(Failure::BadInput("a token is sent only over TLS; give --credentials too".to_owned()));
    }
    let scheme = if credentials.is_some() { "https" } else { "http" };
    let mut endpoint = Endpoint::from_shared(format!("{scheme}://{address}"))
        .ok()
        .filter(|endpoint| endpoint.uri().port().is_some())
        .ok_or_else(|| Failure::BadInput(format!("--server takes host:port, not `{address}`")))?;
    if let Some(credentials) = &credentials {
        credentials.try_server(address)?;
        endpoint = endpoint
            .tls_config(credentials.for_calling(address))
            .map_err(|error| Failure::BadInput(format!("cannot use the credentials: {error}")))?;
    }
    let channel = endpoint
        .connect_timeout(CONNECT_TIMEOUT)
        .timeout(CALL_TIMEOUT)
        .http2_keep_alive_interval(CONNECT_TIMEOUT)
        .connect()
        .await;
    let channel = channel.map_err(|_| {
        Failure::Failed(format!(
            "nothing answers at {address}; start `lineshaft run`, or give --server its address"
        ))
    })?;
    Ok(InterceptedService::new(channel, bearer))
}
