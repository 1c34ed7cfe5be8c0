//! Keeps the pages of other sites, which a browser on this machine may be showing, out of the API.

use std::net::IpAddr;

use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, Uri, header};

/// `names` are those that this PLC has been told are its own.
pub(super) fn objection(uri: &Uri, headers: &HeaderMap, names: &[String]) -> Option<&'static str> {
    // Any site can point a name of its own at 127.0.0.1, and is then its own origin here.
    let hosts = headers.get_all(header::HOST).iter().map(HeaderValue::as_bytes);
    let mut hosts = hosts.chain(uri.authority().map(|it| it.as_str().as_bytes()));
    if !hosts.all(|host| is_own_host(host, names)) {
        return Some(
            "address this API as localhost or by its IP address, or add its name to `names` under \
             [listen] in plc.toml",
        );
    }
    // A browser names the page's origin in every request that can change something. Either scheme
    // will do, since a proxy in front may have ended TLS.
    let host = headers.get(header::HOST).map(HeaderValue::as_bytes);
    let is_own = |origin: &HeaderValue| {
        let origin = origin.as_bytes();
        let named = origin.strip_prefix(b"http://").or(origin.strip_prefix(b"https://"));
        named.zip(host).is_some_and(|(named, host)| named.eq_ignore_ascii_case(host))
    };
    let foreign = !headers.get_all(header::ORIGIN).iter().all(is_own);
    foreign.then_some("a page from another origin may not use this API")
}

fn is_own_host(host: &[u8], names: &[String]) -> bool {
    Authority::try_from(host).is_ok_and(|authority| {
        let name = authority.host().trim_matches(['[', ']']);
        let mut own = names.iter().map(String::as_str).chain(["localhost"]);
        let is_own = name.parse::<IpAddr>().is_ok() || own.any(|it| it.eq_ignore_ascii_case(name));
        is_own && !host.contains(&b'@')
    })
}
