//! The routes that the monitor's views use, a file for each view.

mod ladder;
mod mimic;
mod roots;
mod timing;
mod why;
mod xref;

use super::Routes;

pub(super) fn routes() -> Routes {
    Routes::default()
        .merge(ladder::routes())
        .merge(xref::routes())
        .merge(why::routes())
        .merge(mimic::routes())
        .merge(timing::routes())
}
