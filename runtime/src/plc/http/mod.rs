//! The HTTP API: its server, and the list of its topics, each of which has a file.

mod alarms;
mod changes;
mod commands;
mod convention;
mod forces;
mod modes;
mod monitor;
mod openapi;
mod origin;
mod page;
mod reading;
mod recorder;
mod reload;
mod routes;
mod status;
mod tags;
mod units;

use std::net::TcpListener;
use std::sync::Arc;

use axum::extract::DefaultBodyLimit;
use axum::http::{HeaderMap, Method, Uri};
use axum::{Router, middleware};
use tokio::sync::oneshot;
use utoipa_axum::routes;

use super::View;
use crate::StartError;
use crate::role::Role;
use crate::worker::Worker;
use convention::{Body, Problem, Query, Who, blocking};
pub(super) use page::Page;
use routes::{Caller, Routes};

const LARGEST_BODY: usize = 1 << 20;
/// How many requests may wait at once, for a scan or for the disk.
const WAITING: usize = 32;

fn topics() -> Routes {
    Routes::default()
        .merge(status::routes())
        .merge(modes::routes())
        .merge(forces::routes())
        .merge(commands::routes())
        .merge(reload::routes())
        .merge(tags::routes())
        .merge(units::routes())
        .merge(alarms::routes())
        .merge(recorder::routes())
        .merge(openapi::routes())
        .merge(monitor::routes())
}

/// Every route, and the page. A route admits only a request that has been given a [`Caller`].
fn router(view: Arc<View>, page: Option<Page>) -> Router {
    let (router, _) = topics().split();
    router
        .fallback(move |method: Method, uri: Uri, headers: HeaderMap| async move {
            page::serve(page, &method, &uri, &headers)
        })
        .method_not_allowed_fallback(convention::wrong_method)
        .layer(DefaultBodyLimit::max(LARGEST_BODY))
        .layer(middleware::map_response(convention::mark))
        .with_state(view)
}

/// The running server. Dropping it closes every connection.
pub(super) struct Http {
    _stop: oneshot::Sender<()>,
    _worker: Worker,
}

pub(super) fn start(
    listener: TcpListener,
    view: Arc<View>,
    page: Option<Page>,
) -> Result<Http, StartError> {
    let mut builder = tokio::runtime::Builder::new_current_thread();
    let runtime =
        builder.enable_all().max_blocking_threads(WAITING).build().map_err(StartError::System)?;
    let listener = listener.set_nonblocking(true).and_then(|()| {
        let _context = runtime.enter();
        tokio::net::TcpListener::from_std(listener)
    });
    let listener = listener.map_err(StartError::System)?;
    let router = router(view, page)
        .layer(axum::Extension(Caller { name: None, role: Role::Engineer }))
        .layer(middleware::from_fn(origin::refuse_other_sites))
        .into_make_service_with_connect_info::<std::net::SocketAddr>();
    let (stop, stopped) = oneshot::channel();
    let worker = Worker::spawn("takt-http", move || {
        runtime.spawn(axum::serve(listener, router).into_future());
        let _ = runtime.block_on(stopped);
    })?;
    Ok(Http { _stop: stop, _worker: worker })
}
