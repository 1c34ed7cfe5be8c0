//! What a request goes through before it reaches a route: its origin, its token, and its body.

use std::net::SocketAddr;
use std::sync::Arc;

use axum::Router;
use axum::body::{Body, Bytes};
use axum::extract::{ConnectInfo, DefaultBodyLimit, FromRequest, Request};
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use hyper::service::Service;
use hyper_util::service::TowerToHyperService;
use tokio::time::timeout;

use super::seats::{Activity, Seat};
use super::{Caller, LARGEST_BODY, Problem, origin};
use crate::access::{Denial, Door, PATIENCE};

/// What all connections share.
pub(super) struct Site {
    pub(super) router: TowerToHyperService<Router>,
    pub(super) door: Door,
    /// `names` under `[listen]`.
    pub(super) names: Vec<String>,
}

pub(super) async fn answer(
    site: Arc<Site>,
    seat: Arc<Seat>,
    peer: SocketAddr,
    request: Request,
) -> Response {
    let mut response = route(&site, &seat, peer, request).await.into_response();
    let headers = response.headers_mut();
    if headers.get(header::CONTENT_TYPE).is_none_or(|it| it != "text/event-stream") {
        seat.rest();
    }
    // An answer that is opened as a document runs nothing, and no other site frames or embeds one.
    let policy = HeaderValue::from_static("default-src 'none'; frame-ancestors 'none'");
    headers.entry(header::CONTENT_SECURITY_POLICY).or_insert(policy);
    headers.insert(header::X_FRAME_OPTIONS, HeaderValue::from_static("DENY"));
    headers.insert("cross-origin-resource-policy", HeaderValue::from_static("same-origin"));
    response
}

async fn route(
    site: &Site,
    seat: &Seat,
    peer: SocketAddr,
    mut request: Request,
) -> Result<Response, Problem> {
    if let Some(why) = origin::objection(request.uri(), request.headers(), &site.names) {
        return Err(Problem(StatusCode::FORBIDDEN, why.into()));
    }
    let gate = &site.door.gate;
    let mut admitted = gate.admit(bearer(request.headers()));
    if let Ok(pass) = &admitted {
        request = whole(request).await?;
        // The token may have been revoked while the body was on its way.
        admitted = gate.check(pass).and(admitted);
    }
    match &admitted {
        Ok(pass) => {
            let safe = request.method().is_safe();
            if !seat.take(pass, if safe { Activity::Reading } else { Activity::Changing }) {
                return Err(Problem::unavailable("too many connections; try again later"));
            }
            let caller = Caller { name: pass.name().map(str::to_owned), role: pass.role() };
            request.extensions_mut().insert(caller);
        }
        // Without a caller it can still fetch the page, and every route refuses it.
        Err(denial) => gate.complain(*denial, peer),
    }
    request.extensions_mut().insert(ConnectInfo(peer));
    let Ok(response) = site.router.call(request).await;
    Ok(match admitted {
        Err(denial) if response.status() == StatusCode::UNAUTHORIZED => challenge(denial),
        _ => response,
    })
}

fn bearer(headers: &HeaderMap) -> Option<&str> {
    let (scheme, token) = headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| token.trim())
}

/// The request once all of its body is here, so that no route waits for a slow client.
async fn whole(request: Request) -> Result<Request, Problem> {
    let (head, body) = request.into_parts();
    let mut rest = Request::new(body);
    DefaultBodyLimit::max(LARGEST_BODY).apply(&mut rest);
    match timeout(PATIENCE, Bytes::from_request(rest, &())).await {
        Ok(Ok(bytes)) => Ok(Request::from_parts(head, Body::from(bytes))),
        Ok(Err(why)) if why.status() == StatusCode::PAYLOAD_TOO_LARGE => {
            let limit = LARGEST_BODY >> 20;
            Err(Problem(why.status(), format!("the body is larger than the limit of {limit} MiB")))
        }
        Ok(Err(why)) => Err(Problem(why.status(), why.body_text())),
        Err(_) => {
            let why = format!("the body did not arrive within {} s", PATIENCE.as_secs());
            Err(Problem(StatusCode::REQUEST_TIMEOUT, why))
        }
    }
}

fn challenge(denial: Denial) -> Response {
    let why = match denial {
        Denial::NoToken => format!("{denial}, sent as `Authorization: Bearer TOKEN`"),
        _ => denial.to_string(),
    };
    ([(header::WWW_AUTHENTICATE, "Bearer")], Problem(StatusCode::UNAUTHORIZED, why)).into_response()
}
