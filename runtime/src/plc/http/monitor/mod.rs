//! The routes that the monitor's views use, a file for each view.

mod timing;

mod mimic;

use super::Routes;

pub(super) fn routes() -> Routes {
    Routes::default().merge(mimic::routes()).merge(timing::routes())
}
