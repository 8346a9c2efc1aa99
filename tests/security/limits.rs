//! The limits of a gRPC service.

use std::io::Read;
use std::net::TcpStream;

use lineshaft_proto::line_client::LineClient;
use lineshaft_proto::{CommandRequest, GetRequest, GetStatusRequest, WatchRequest};
use tonic::Code;
use tonic::transport::{Channel, Endpoint};

use crate::support::{Folder, Process, Server, path, wait_for};

fn start() -> (Process, Server, Folder) {
    let folder = Folder::new();
    let (process, server) = Server::run(&path("lines/starter/line.toml"), &folder.path("state"));
    (process, server, folder)
}

/// A client that takes in little of a stream that it does not read.
async fn connect(server: &Server) -> LineClient<Channel> {
    let endpoint = Endpoint::from_shared(format!("http://{}", server.0)).unwrap();
    LineClient::new(endpoint.initial_stream_window_size(65_535).connect().await.unwrap())
}

fn watch(signals: usize, period: f64) -> WatchRequest {
    WatchRequest { names: vec!["line.speed".to_owned(); signals], unit: String::new(), period }
}

#[test]
fn one_address_gets_64_connections() {
    let (_process, server, _folder) = start();
    // A connection that is served is greeted with HTTP/2 settings.
    let served = || {
        let mut stream = TcpStream::connect(&server.0).unwrap();
        stream.read_exact(&mut [0; 9]).ok().map(|()| stream)
    };
    let mut open: Vec<TcpStream> = (0..64).map(|_| served().unwrap()).collect();
    assert!(served().is_none());
    open.pop();
    wait_for("the place to be free", || (server.call(&["status"]).code == Some(0)).then_some(()));
}

#[tokio::test(flavor = "multi_thread")]
async fn requests_and_watches_are_limited_and_a_stop_still_gets_through() {
    let (_process, server, _folder) = start();
    let mut client = connect(&server).await;
    let huge = GetRequest { names: vec!["x".repeat(4 << 20)], unit: String::new() };
    assert_eq!(client.get(huge).await.unwrap_err().code(), Code::OutOfRange);
    assert_eq!(client.watch(watch(4097, 1.0)).await.unwrap_err().code(), Code::InvalidArgument);

    let mut watches = Vec::new();
    for _ in 0..128 {
        watches.push(client.watch(watch(1, 3600.0)).await.unwrap());
    }
    assert_eq!(client.watch(watch(1, 1.0)).await.unwrap_err().code(), Code::ResourceExhausted);
    client.command(CommandRequest { name: "stop".to_owned(), node: String::new() }).await.unwrap();
    watches.pop();
    wait_for("the place to be free", || {
        (server.call(&["watch", "--count", "1"]).code == Some(0)).then_some(())
    });
}

#[tokio::test(flavor = "multi_thread")]
async fn a_watcher_that_does_not_read_holds_up_no_scan_and_piles_up_no_samples() {
    let (_process, server, _folder) = start();
    let (mut slow, mut other) = (connect(&server).await, connect(&server).await);
    let mut samples = slow.watch(watch(4096, 0.008)).await.unwrap().into_inner();
    let resumed = samples.message().await.unwrap().unwrap().time + 4.0;
    wait_for("simulated time to pass", || {
        let status = || tokio::runtime::Handle::current().block_on(other.get_status(GetStatusRequest {}));
        (tokio::task::block_in_place(status).unwrap().into_inner().time >= resumed).then_some(())
    });
    // 500 fell due. A sample has 78 kB, so the window and the server's 400 kB hold six; a few more are in hand.
    let mut old = 0;
    while samples.message().await.unwrap().unwrap().time < resumed {
        old += 1;
    }
    assert!(old <= 12, "{old} samples had piled up");
}
