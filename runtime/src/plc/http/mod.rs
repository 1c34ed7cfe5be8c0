//! The HTTP API: its server, and the list of its topics, each of which has a file.

mod alarms;
mod auth;
mod changes;
mod commands;
mod convention;
mod forces;
mod health;
mod journal;
mod metrics;
mod modes;
mod monitor;
mod openapi;
mod origin;
mod page;
mod reading;
mod recorder;
mod reload;
mod routes;
mod seats;
mod server;
mod status;
mod stream;
mod tags;
mod takes;
mod units;

use std::net::TcpListener;
use std::sync::Arc;

use axum::extract::DefaultBodyLimit;
use axum::http::{HeaderMap, Method, Uri};
use axum::{Router, middleware};
use utoipa_axum::routes;

use super::View;
use crate::StartError;
use crate::access::Door;
use crate::role::Role;
use convention::{Body, Path, Problem, Query, Who, blocking};
pub(super) use page::Page;
use routes::{Caller, Routes};
pub(super) use server::Http;

const LARGEST_BODY: usize = 1 << 20;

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
        .merge(stream::routes())
        .merge(journal::routes())
        .merge(health::routes())
        .merge(metrics::routes())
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

pub(super) fn start(
    (listener, door): (TcpListener, Door),
    view: Arc<View>,
    page: Option<Page>,
) -> Result<Http, StartError> {
    let names = view.project().config().names.clone();
    server::start(listener, router(view, page), door, names)
}
