//! The API's description, made from the routes themselves.

use std::sync::OnceLock;

use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;
use utoipa::openapi::extensions::Extensions;
use utoipa::openapi::security::{Http, HttpAuthScheme, SecurityRequirement, SecurityScheme};
use utoipa::openapi::{Content, Info, OpenApi, Paths, Ref, ResponseBuilder};
use utoipa::{PartialSchema, ToSchema};

use super::convention::Failure;
use super::{Role, Routes, routes};

const SCHEME: &str = "token";
const ABOUT: &str = "Reads and operates one running PLC. `x-role` is the least role that may use \
    a route. Routes under /api/monitor serve the monitor's page, and may change in any release.";

pub(super) fn routes() -> Routes {
    Routes::default().allow(Role::Viewer, routes!(description))
}

/// This description
#[utoipa::path(get, path = "/api/openapi.json", responses((status = OK, body = Object)))]
async fn description() -> impl IntoResponse {
    static TEXT: OnceLock<String> = OnceLock::new();
    let text = TEXT.get_or_init(|| document().to_json().unwrap_or_default());
    ([(CONTENT_TYPE, "application/json")], text.as_str())
}

fn document() -> OpenApi {
    let (_, mut document) = super::topics().split();
    document.info = Info::new("takt", env!("CARGO_PKG_VERSION"));
    document.info.description = Some(ABOUT.into());
    // The empty requirement is loopback, where no token is needed.
    let token = SecurityRequirement::new(SCHEME, Vec::<String>::new());
    document.security = Some(vec![token, SecurityRequirement::default()]);
    let components = document.components.get_or_insert_default();
    components.add_security_scheme(SCHEME, SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer)));
    components.schemas.insert(Failure::name().into(), Failure::schema());
    document
}

/// Adds what every route has: its role, its topic, a unique id and the form of a failure.
pub(super) fn complete(paths: &mut Paths, role: Role) {
    for (path, item) in &mut paths.paths {
        let words = path.trim_start_matches("/api").split(|it: char| !it.is_ascii_alphanumeric());
        let words: Vec<_> = words.filter(|it| !it.is_empty()).collect();
        let methods =
            [("get", &mut item.get), ("post", &mut item.post), ("delete", &mut item.delete)];
        for (method, operation) in methods {
            let Some(operation) = operation else { continue };
            operation.operation_id = Some(format!("{method}_{}", words.join("_")));
            operation.tags = words.first().map(|&topic| vec![topic.into()]);
            operation.extensions = Some(Extensions::from_iter([("x-role", role.name())]));
            let body = Content::new(Some(Ref::from_schema_name(Failure::name())));
            let failure = ResponseBuilder::new().description("A failure, with its reason");
            let failure = failure.content("application/json", body).build();
            operation.responses.responses.insert("default".into(), failure.into());
            for response in operation.responses.responses.values_mut() {
                if let utoipa::openapi::RefOr::T(response) = response
                    && response.description.is_empty()
                {
                    response.description = "Success".into();
                }
            }
        }
    }
}

/// A name that two different schemas have. A merge would silently keep one of them.
pub(super) fn clash<'a>(one: &'a OpenApi, other: &OpenApi) -> Option<&'a String> {
    let (one, other) = (&one.components.as_ref()?.schemas, &other.components.as_ref()?.schemas);
    let differs = |name: &&String| other.get(*name).is_some_and(|it| Some(it) != one.get(*name));
    one.keys().find(differs)
}
