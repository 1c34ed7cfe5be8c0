//! The routes that the monitor's views use, a file for each view.

use super::Routes;

pub(super) fn routes() -> Routes {
    Routes::default()
}
