//! Accepts HTTP connections, with or without TLS, and bounds what each may take.

use std::convert::Infallible;
use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::body::Body;
use axum::extract::Request;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::runtime::{Builder, Runtime};
use tokio::sync::oneshot;
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsAcceptor;

use super::auth::{self, Site};
use super::seats::{Seat, Seats};
use crate::StartError;
use crate::access::{self, ACCEPT_RETRY, Door, PATIENCE, RECHECK, TLS_HANDSHAKE};
use crate::worker::Worker;

/// How many requests may be at work at once. As many changes again may wait for a scan.
pub(super) const WAITING: usize = 32;
const LARGEST_HEAD: usize = 64 << 10;
/// From one answer to the end of the next request's head.
const IDLE: Duration = Duration::from_secs(30);
const NEEDS_TLS: &[u8] = b"HTTP/1.1 400 Bad Request\r\nconnection: close\r\n\
    content-type: application/json\r\n\r\n{\"error\":\"this port needs TLS: use https://\"}";

/// The running server. Dropping it closes every connection.
pub(in crate::plc) struct Http {
    _stop: oneshot::Sender<()>,
    _worker: Worker,
}

pub(super) fn start(
    listener: std::net::TcpListener,
    router: Router,
    door: Door,
    names: Vec<String>,
) -> Result<Http, StartError> {
    let runtime = runtime().map_err(StartError::System)?;
    let listener = listener.set_nonblocking(true).and_then(|()| {
        let _context = runtime.enter();
        TcpListener::from_std(listener)
    });
    let listener = listener.map_err(StartError::System)?;
    let site = Arc::new(Site { router: TowerToHyperService::new(router), door, names });
    let (stop, stopped) = oneshot::channel();
    let worker = Worker::spawn("takt-http", move || {
        let seats = Seats::default();
        runtime.spawn(review(site.clone(), seats.clone()));
        runtime.spawn(accept(listener, site, seats));
        let _ = runtime.block_on(stopped);
    })?;
    Ok(Http { _stop: stop, _worker: worker })
}

pub(super) fn runtime() -> io::Result<Runtime> {
    Builder::new_current_thread().enable_all().max_blocking_threads(2 * WAITING).build()
}

async fn review(site: Arc<Site>, seats: Seats) {
    loop {
        sleep(RECHECK).await;
        site.door.gate.refresh();
        seats.review(&site.door.gate);
    }
}

async fn accept(listener: TcpListener, site: Arc<Site>, seats: Seats) {
    loop {
        match listener.accept().await {
            Ok((socket, peer)) => seats.open(|seat| greet(socket, peer, site.clone(), seat)),
            Err(error) => {
                tracing::warn!("the HTTP API could not accept a connection: {error}");
                sleep(ACCEPT_RETRY).await;
            }
        }
        // A flood of connections must not displace one before it has had its turn to be read.
        tokio::task::yield_now().await;
    }
}

async fn greet(
    mut socket: TcpStream,
    peer: SocketAddr,
    site: Arc<Site>,
    seat: Seat,
) -> io::Result<()> {
    access::tend(&socket)?;
    let Some(tls) = site.door.tls.clone() else { return serve(socket, peer, site, seat).await };
    let handshake = async {
        let mut first = [0];
        socket.peek(&mut first).await?;
        if first != [TLS_HANDSHAKE] {
            socket.write_all(NEEDS_TLS).await?;
            linger(socket).await;
            return Err(io::Error::from(io::ErrorKind::InvalidData));
        }
        TlsAcceptor::from(tls).accept(socket).await
    };
    serve(timeout(PATIENCE, handshake).await??, peer, site, seat).await
}

async fn serve(
    mut stream: impl AsyncRead + AsyncWrite + Unpin,
    peer: SocketAddr,
    site: Arc<Site>,
    seat: Seat,
) -> io::Result<()> {
    let seat = Arc::new(seat);
    let service = service_fn(|request: Request<_>| {
        let answer = auth::answer(site.clone(), seat.clone(), peer, request.map(Body::new));
        async { Ok::<_, Infallible>(answer.await) }
    });
    let mut builder = http1::Builder::new();
    builder.timer(TokioTimer::new()).header_read_timeout(IDLE).max_buf_size(LARGEST_HEAD);
    let served = builder.serve_connection(TokioIo::new(&mut stream), service).await;
    linger(stream).await;
    served.map_err(io::Error::other)
}

/// Closing with input unread would reset the connection, and the client could lose its refusal.
async fn linger(mut stream: impl AsyncRead + AsyncWrite + Unpin) {
    let drain = async {
        stream.shutdown().await?;
        tokio::io::copy(&mut (&mut stream).take(16 << 20), &mut tokio::io::sink()).await
    };
    let _ = timeout(access::LINGER, drain).await;
}
