//! The monitor's static files. They say nothing about this PLC, so they need no token.

use std::borrow::Cow;

use axum::http::header::{
    CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE, ETAG, IF_NONE_MATCH, REFERRER_POLICY,
};
use axum::http::{HeaderMap, Method, StatusCode, Uri};
use axum::response::{IntoResponse, Response};

use super::Problem;

/// Gives the monitor's file at a relative path, such as `lib/api.js`.
pub(crate) type Page = fn(&str) -> Option<Cow<'static, [u8]>>;

/// Only the page's own files run or style it, and no other site may frame it.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
    img-src 'self' data:; connect-src 'self'; base-uri 'none'; form-action 'none'; \
    frame-ancestors 'none'";

/// Answers whatever no route does.
pub(super) fn serve(page: Option<Page>, method: &Method, uri: &Uri, asked: &HeaderMap) -> Response {
    let name = match uri.path().trim_start_matches('/') {
        "" => "index.html",
        name => name,
    };
    let is_plain = name.split('/').all(|part| !part.is_empty() && !part.starts_with('.'));
    let found = page.filter(|_| is_plain).and_then(|page| Some((media_type(name)?, page(name)?)));
    let Some((media_type, bytes)) = found else {
        return Problem::not_found("no such page; /api/openapi.json lists the routes")
            .into_response();
    };
    if method != Method::GET && method != Method::HEAD {
        let why = format!("{} does not take {method}", uri.path());
        return Problem(StatusCode::METHOD_NOT_ALLOWED, why).into_response();
    }
    let version = format!("\"{:08x}-{:x}\"", crc32fast::hash(&bytes), bytes.len());
    let headers = [
        (CONTENT_SECURITY_POLICY, POLICY),
        (REFERRER_POLICY, "same-origin"),
        (CACHE_CONTROL, "no-cache"),
        (ETAG, &version),
    ];
    if asked.get(IF_NONE_MATCH).is_some_and(|it| *it == version) {
        return (StatusCode::NOT_MODIFIED, headers).into_response();
    }
    (headers, [(CONTENT_TYPE, media_type)], bytes).into_response()
}

fn media_type(name: &str) -> Option<&'static str> {
    Some(match name.rsplit_once('.')?.1 {
        "html" => "text/html; charset=utf-8",
        "js" => "text/javascript; charset=utf-8",
        "css" => "text/css; charset=utf-8",
        "svg" => "image/svg+xml",
        _ => return None,
    })
}
