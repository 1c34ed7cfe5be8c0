//! The one way to declare a route: with the least role that may use it, and its description.

use std::sync::Arc;

use axum::extract::Request;
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use utoipa::openapi::OpenApi;
use utoipa_axum::router::{OpenApiRouter, UtoipaMethodRouter};

use super::takes::Takes;
use super::{Problem, Role, openapi};
use crate::plc::View;

/// Whom a request has been found to come from. A request without this extension reaches no route.
#[derive(Clone)]
pub(super) struct Caller {
    /// The name of the token, where one is needed.
    pub(super) name: Option<String>,
    pub(super) role: Role,
}

#[derive(Default)]
pub(super) struct Routes(OpenApiRouter<Arc<View>>);

impl Routes {
    /// `route` is `routes!(handler)`, for a handler that has `#[utoipa::path]`.
    pub(super) fn allow(self, role: Role, route: UtoipaMethodRouter<Arc<View>>) -> Self {
        let (schemas, mut paths, handler) = route;
        openapi::complete(&mut paths, role);
        let takes = Takes::of(&paths);
        let guard = middleware::from_fn(move |request, next| admit(role, takes, request, next));
        let route = (schemas, paths, handler.route_layer(guard));
        self.merge(Self(OpenApiRouter::default().routes(route)))
    }

    pub(super) fn merge(self, other: Self) -> Self {
        debug_assert_eq!(openapi::clash(self.0.get_openapi(), other.0.get_openapi()), None);
        Self(self.0.merge(other.0))
    }

    pub(super) fn split(self) -> (axum::Router<Arc<View>>, OpenApi) {
        self.0.split_for_parts()
    }
}

async fn admit(needed: Role, takes: Takes, request: Request, next: Next) -> Response {
    match request.extensions().get::<Caller>().map(|it| it.role) {
        Some(role) if role >= needed => match takes.check(request).await {
            Ok(request) => next.run(request).await,
            Err(problem) => problem.into_response(),
        },
        Some(role) => Problem(StatusCode::FORBIDDEN, role.short_of(needed)).into_response(),
        None => {
            let why = "this needs a valid token, sent as `Authorization: Bearer TOKEN`";
            let challenge = [(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"))];
            (challenge, Problem(StatusCode::UNAUTHORIZED, why.into())).into_response()
        }
    }
}
