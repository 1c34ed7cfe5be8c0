//! `[listen.tls]`: the certificate and key of the HTTP API and the command port.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustls::crypto::CryptoProvider;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::{Error, InconsistentKeys, ServerConfig};

use super::tokens::read_small;
use crate::settings::Item;

/// The settings. The files are read only at a start, so that a project can be checked and tested
/// on machines that must not have its key.
pub(crate) struct Tls {
    certificate: PathBuf,
    key: PathBuf,
    pub(crate) commands: bool,
    pub(crate) http: bool,
}

impl Tls {
    pub(crate) fn read(item: Item<'_>) -> Option<Self> {
        let table = item.table(&["certificate", "key", "commands", "http"])?;
        let path = |key| Some(PathBuf::from(table.require(key)?.text()?.as_str()));
        let is_on = |key| table.get(key).and_then(Item::boolean).unwrap_or(true);
        let (certificate, key) = (path("certificate"), path("key"));
        let (commands, http) = (is_on("commands"), is_on("http"));
        Some(Self { certificate: certificate?, key: key?, commands, http })
    }

    /// Paths count from the project's `folder`.
    pub(super) fn load(&self, folder: &Path) -> Result<Arc<ServerConfig>, String> {
        let (certificate, key) = (folder.join(&self.certificate), folder.join(&self.key));
        let chain = certificates(&certificate)?;
        let (certificate, name) = (certificate.display(), key.display());
        let pem = read_small(&key).map_err(|why| format!("cannot read `{name}`: {why}"))?;
        // The parser's own message may quote a line of the key.
        let key = PrivateKeyDer::from_pem_slice(&pem).map_err(|_| {
            format!("`{name}` holds no private key in PEM form without a passphrase")
        })?;
        let config = ServerConfig::builder_with_provider(provider())
            .with_safe_default_protocol_versions()
            .and_then(|it| it.with_no_client_auth().with_single_cert(chain, key));
        config.map(Arc::new).map_err(|why| match why {
            Error::InconsistentKeys(InconsistentKeys::KeyMismatch) => {
                format!("`{name}` is not the key of the first certificate in `{certificate}`")
            }
            why => format!("cannot use `{certificate}` with `{name}`: {why}"),
        })
    }
}

/// The ciphers of takt's servers and clients.
#[allow(deprecated, reason = "ring has no post-quantum key exchange, which the manual says")]
pub fn provider() -> Arc<CryptoProvider> {
    Arc::new(rustls::crypto::ring::default_provider())
}

/// The certificates in a PEM file, of which there must be one at least.
pub(super) fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>, String> {
    let name = path.display();
    let pem = read_small(path).map_err(|why| format!("cannot read `{name}`: {why}"))?;
    let all: Result<Vec<_>, _> = CertificateDer::pem_slice_iter(&pem).collect();
    all.ok().filter(|all| !all.is_empty()).ok_or_else(|| {
        format!("`{name}` holds no certificate in PEM form, as from `openssl x509 -outform PEM`")
    })
}
