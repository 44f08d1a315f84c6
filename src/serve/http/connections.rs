//! Accepts connections, and holds each to the limits on headers and on idle time.

use std::convert::Infallible;
use std::net::{IpAddr, SocketAddr, UdpSocket};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::Poll;
use std::time::Duration;

use axum::Router;
use axum::body::Body;
use axum::http::{HeaderValue, Uri, header};
use futures_util::{StreamExt, stream};
use hyper::body::{Body as _, Incoming};
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::sync::{Semaphore, watch};

use crate::error::{Error, Result};

const MOST_CONNECTIONS: u64 = 4096;
/// Descriptors that connections must leave for the store and the sandboxes.
const SPARE_FILES: u64 = 512;
const LARGEST_HEAD: usize = 32 << 10;
/// For a request's head to arrive, on a new connection or an idle one, and for a reply to be taken.
const PATIENCE: Duration = Duration::from_secs(20);
const TOO_MANY: &[u8] = b"HTTP/1.1 503 Service Unavailable\r\ncontent-type: application/json\r\nretry-after: 1\r\nconnection: close\r\ncontent-length: 32\r\n\r\n{\"error\":\"too many connections\"}";

/// The other end of a request's connection.
#[derive(Clone, Copy)]
pub(crate) struct Peer(pub IpAddr);

pub(crate) fn bind(address: SocketAddr) -> Result<TcpListener> {
    let socket = if address.is_ipv4() {
        TcpSocket::new_v4()
    } else {
        TcpSocket::new_v6()
    };
    let listening = socket.and_then(|socket| {
        socket.set_reuseaddr(true)?;
        socket.bind(address)?;
        socket.listen(1024)
    });
    listening.map_err(|error| {
        Error::Invalid(format!(
            "cannot listen on {address}: {error}; give another address or port with --listen"
        ))
    })
}

/// For a listener on all addresses, the one that this host's default route has.
pub(crate) fn own_address(listening: SocketAddr) -> Option<SocketAddr> {
    let probe = UdpSocket::bind("0.0.0.0:0")
        .ok()
        .filter(|_| listening.ip().is_unspecified())?;
    // This only looks the route up, for an address that is reserved for examples. Nothing is sent.
    probe.connect("192.0.2.1:9").ok()?;
    Some(SocketAddr::new(
        probe.local_addr().ok()?.ip(),
        listening.port(),
    ))
}

fn most_connections() -> u32 {
    let Rlimit { maximum, .. } = getrlimit(Resource::Nofile);
    let wanted = maximum.unwrap_or(u64::MAX).min(4 * MOST_CONNECTIONS);
    let _ = setrlimit(
        Resource::Nofile,
        Rlimit {
            current: Some(wanted),
            maximum,
        },
    );
    let files = getrlimit(Resource::Nofile).current.unwrap_or(wanted);
    files
        .saturating_sub(SPARE_FILES)
        .max(files / 4)
        .min(MOST_CONNECTIONS) as u32
}

/// Returns once `closing` has changed, and the requests in hand are answered.
pub(crate) async fn accept(
    listener: TcpListener,
    routes: Router,
    mut closing: watch::Receiver<bool>,
) {
    let most = most_connections();
    let places = Arc::new(Semaphore::new(most as usize));
    loop {
        let accepted = tokio::select! {
            accepted = listener.accept() => accepted,
            _ = closing.changed() => break,
        };
        match (accepted, places.clone().try_acquire_owned()) {
            (Ok((stream, peer)), Ok(place)) => {
                let talk = converse(
                    stream,
                    Peer(peer.ip().to_canonical()),
                    routes.clone(),
                    closing.clone(),
                );
                tokio::spawn(async move { (talk.await, place) });
            }
            (Ok((stream, _)), Err(_)) => drop(rustix::net::send(
                &stream,
                TOO_MANY,
                rustix::net::SendFlags::NOSIGNAL,
            )),
            (Err(_), _) => tokio::time::sleep(Duration::from_millis(50)).await,
        }
    }
    drop(listener);
    let _ = places.acquire_many(most).await;
}

/// A base URL that ends in a slash makes a doubled one, which Judge0 takes for one.
fn squeeze_slashes(uri: &mut Uri) {
    if uri.path().contains("//") {
        let mut path = Vec::from_iter(uri.path().chars());
        path.dedup_by(|one, other| *one == '/' && *other == '/');
        let query = uri.query().map(|query| format!("?{query}"));
        if let Ok(squeezed) = (String::from_iter(path) + &query.unwrap_or_default()).parse() {
            *uri = squeezed;
        }
    }
}

/// The request, with a flag that is set once its body has been read to the end.
fn watch_body(request: hyper::Request<Incoming>) -> (hyper::Request<Body>, Arc<AtomicBool>) {
    let is_read = Arc::new(AtomicBool::new(request.body().is_end_stream()));
    let flag = is_read.clone();
    let end = stream::poll_fn(move |_| {
        flag.store(true, Ordering::Relaxed);
        Poll::Ready(None)
    });
    let watched = |body| Body::from_stream(Body::new(body).into_data_stream().chain(end));
    (request.map(watched), is_read)
}

async fn converse(
    mut stream: TcpStream,
    peer: Peer,
    routes: Router,
    mut closing: watch::Receiver<bool>,
) {
    let _ = stream.set_nodelay(true);
    let _ = rustix::net::sockopt::set_tcp_user_timeout(&stream, PATIENCE.as_millis() as u32);
    let routes = TowerToHyperService::new(routes);
    let service = service_fn(move |mut request: hyper::Request<_>| {
        request.extensions_mut().insert(peer);
        squeeze_slashes(request.uri_mut());
        let (request, is_read) = watch_body(request);
        let response = routes.call(request);
        async move {
            let mut response = response.await?;
            // The rest of the body is in the way of the next request, so the connection will be
            // closed. A client that is not told so would send that request and lose it.
            if !is_read.load(Ordering::Relaxed) {
                let close = HeaderValue::from_static("close");
                response.headers_mut().insert(header::CONNECTION, close);
            }
            Ok::<_, Infallible>(response)
        }
    });
    {
        let connection = http1::Builder::new()
            .timer(TokioTimer::new())
            .header_read_timeout(PATIENCE)
            .max_buf_size(LARGEST_HEAD)
            .serve_connection(TokioIo::new(&mut stream), service);
        let mut connection = std::pin::pin!(connection);
        tokio::select! {
            _ = &mut connection => {}
            _ = closing.changed() => {
                connection.as_mut().graceful_shutdown();
                let _ = connection.await;
                return;
            }
        }
    }
    // Closing on a client that is still sending would reset the connection, and lose the refusal.
    let _ = tokio::time::timeout(
        Duration::from_secs(1),
        tokio::io::copy(&mut stream, &mut tokio::io::sink()),
    )
    .await;
}
