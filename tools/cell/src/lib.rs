//! takt's cell controller. It is internal to takt: anything here may change in any release.

pub mod dispatch;
pub mod link;
pub mod model;
pub mod process;
pub mod records;
pub mod report;
pub mod search;
pub mod simulate;
