//! `takt start` and `takt stop`.

use serde_json::json;

use crate::client::Client;
use crate::failure::{Result, print};
use crate::status::{mode, warn_of_forces};

pub(crate) fn change(plc: &Client, path: &str) -> Result {
    let outcome = plc.post(path, &json!({}))?;
    warn_of_forces(outcome["force_count"].as_u64().unwrap_or_default() as usize);
    print(mode(&outcome))
}
